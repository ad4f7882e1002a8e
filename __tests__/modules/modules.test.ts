import { all, Container, create, factory, forwardRef, keyed, lazy, named, optional, owned, shared } from 'tenure-di';
import type { Dependency, TenureError } from 'tenure-di';
import { graphOf } from 'tenure-di/inspect';
import { defineModule, key, provide, start } from 'tenure-di/modules';
import { isolate } from 'tenure-di/testing';

class Secret {
  tell() {
    return 'real';
  }
}
class Door {
  constructor(readonly secret: Secret) {}
}
const Id = key('Id').of<string>();
const useFactory = (..._: unknown[]) => ({});

const vault = defineModule({
  name: 'vault',
  providers: [
    provide.transient(Door, { deps: [Secret] }),
    provide.transient(Secret),
    provide.transient(named(Secret, 'spare'), { useClass: Secret }),
    provide.alias('public', Secret),
    provide.transient('made', { deps: [create(Door, { deps: [Secret] })], useFactory }),
    provide.supplied(Id),
    provide.transient('room', { deps: [Id], useFactory }),
  ],
  exports: [Door, 'public', 'made', 'room'],
});

function problemsOf(container: Container): string[] {
  try {
    container.validate();
    return [];
  } catch (error) {
    return ((error as TenureError).errors as Error[]).map(({ message }) => message.split('\n')[0]);
  }
}
const withVault = () => new Container().use(vault);
const PRIVATE = ['Secret is private to the module "vault".'];

describe('a private key', () => {
  test.each<[string, Dependency]>([
    ['itself', Secret],
    ['lazy', lazy(Secret)],
    ['optional', optional(Secret)],
    ['all', all(Secret)],
    ['forwardRef', forwardRef(() => Secret)],
    ['owned', owned(Secret)],
    ['factory', factory(owned(Secret))],
    ['shared', shared(Secret, Id)],
    ['create', create(Door, { deps: [lazy(Secret)] })],
  ])('is refused outside, through %s', (_, dependency) => {
    expect(problemsOf(withVault().scoped('thief', { deps: { dependency }, useFactory }))).toEqual(PRIVATE);
  });

  test.each<[Dependency, string]>([
    [keyed(Secret), 'Secret["spare"]'],
    [factory('room', [Id]), 'Id'],
  ])('is refused as a member or an argument: %#', (dependency, name) => {
    expect(problemsOf(withVault().scoped('thief', { deps: [dependency], useFactory }))).toEqual([
      `${name} is private to the module "vault".`,
    ]);
  });

  test('is refused to an alias, a wrapper, a child and a fork', () => {
    expect(problemsOf(withVault().alias('other', Secret))).toEqual(PRIVATE);
    expect(problemsOf(withVault().decorate(Secret, { useFactory: (inner) => inner }))).toEqual(PRIVATE);
    expect(problemsOf(withVault().decorate(Door, { deps: [Secret], useFactory: (inner) => inner }))).toEqual(PRIVATE);
    expect(problemsOf(withVault().createChild().alias('other', Secret))).toEqual(PRIVATE);
    expect(problemsOf(withVault().fork().alias('other', Secret))).toEqual(PRIVATE);
  });

  test('is refused by resolve without validate, and when the module was called directly', () => {
    const container = new Container();
    vault(container);
    expect(() => container.alias('other', Secret).resolve('other')).toThrow(PRIVATE[0]);
  });

  test('is reached through what the module exports', () => {
    const deps = [Door, owned('public'), 'made'] as const;
    expect(problemsOf(withVault().createChild().scoped('guest', { deps, useFactory }))).toEqual([]);
  });

  test('can be overridden, and used by an override, and stays private', () => {
    const container = withVault().override(Secret, { useValue: { tell: () => 'fake' } });
    container.override('made', { deps: [Secret], useFactory: (secret) => secret.tell() });
    expect(problemsOf(container.fork().alias('other', Secret))).toEqual(PRIVATE);
    expect([container.resolve(Door).secret.tell(), container.resolve('made')]).toEqual(['fake', 'fake']);
  });

  test('meets the need of an import, and of no other module', () => {
    const needy = defineModule({ needs: [Secret], providers: [provide.singleton(Door, { deps: [Secret] })] });
    const providers = [provide.singleton(Secret)] as const;
    expect(problemsOf(new Container().use(defineModule({ imports: [needy], providers, exports: [] })))).toEqual([]);
    expect(problemsOf(new Container().use(needy, defineModule({ name: 'vault', providers, exports: [] })))).toEqual(
      PRIVATE,
    );
  });
});

describe('start', () => {
  test('builds async singletons, and applies a shared import once', async () => {
    const base = defineModule({ providers: [provide.singleton(Id, { useAsyncFactory: async () => 'ready' })] });
    await using app = await start(defineModule({ imports: [defineModule({ imports: [base] }), base] }));
    expect(app.resolve(Id)).toBe('ready');
  });

  test('disposes what it was handed if a later provider is refused', async () => {
    const dispose = jest.fn();
    const module = defineModule({ providers: [provide.value('a', {}, { dispose }), provide.value('a', {})] });
    await expect(start(module)).rejects.toMatchObject({ code: 'DUPLICATE_REGISTRATION' });
    expect(dispose).toHaveBeenCalledTimes(1);
  });

  test('gives a container that the testing kit and the inspector take', async () => {
    await using app = await start(vault, { debug: true });
    using door = isolate(app, Door, { fn: jest.fn });
    expect(door.unit.secret).toBe(door.mockOf(Secret));
    expect(graphOf(app).nodes.find(({ name }) => name === 'Door')).toMatchObject({
      module: 'vault',
      position: { file: expect.stringContaining('modules.test.ts') },
    });
  });
});

test.each([
  [undefined, 'The options are null'],
  [{ provider: [] }, '"provider" is not a field here'],
  [{ exports: Door }, '"exports" is not valid'],
  [{ name: 'a', imports: [undefined] }, 'imports[0] of the module "a" is undefined'],
  [{ providers: [Door] }, 'provide.singleton'],
  [{ needs: [lazy(Door)] }, 'needs[0] is'],
])('defineModule refuses %j', (definition, words) => {
  expect(() => defineModule(definition as never)).toThrow(words);
});

test('a module that is called with no container says how to use it', () => {
  expect(() => vault(undefined as never)).toThrow('Write start(module)');
});

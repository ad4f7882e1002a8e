/** Classes that do not always give a new object, and objects that throw when they are looked at. */
import { A, boom, container, disposed, expectThrow, resource, throwing, warnings } from './parts';

/** Its first instance is ordinary. Each later one is whatever `next` gives. */
function ordinaryAtFirst(next: () => object) {
  let count = 0;
  return class {
    constructor() {
      if (count++ > 0) return next();
    }

    dispose() {
      disposed.push('ordinary');
    }
  };
}

/** Throws for any name that the target lacks, as a strict mock or a typed configuration does. */
function strict<T extends object>(target: T, allowed: PropertyKey[] = [Symbol.asyncDispose, Symbol.dispose]): T {
  return new Proxy(target, {
    get: (it, name) => (name in it || allowed.includes(name) ? it[name] : throwing()()),
  });
}

describe.each(['scoped', 'transient'] as const)('a %s class that stops giving new objects', (lifetime) => {
  function serveTwice(app, Class) {
    app[lifetime]('made', { useClass: Class });
    return [1, 2].map(() => {
      const scope = app.createScope();
      const made = scope.resolve('made');
      scope.disposeSync();
      return made;
    });
  }

  test('does not take over one that has an owner', () => {
    const app = container().singleton(A);
    const [, second] = serveTwice(
      app,
      ordinaryAtFirst(() => app.resolve(A)),
    );
    expect([app.ownerOf(second), disposed]).toEqual([app, ['ordinary']]);
    app.disposeSync();
    expect(disposed).toEqual(['ordinary', 'A']);
  });

  test('does not dispose one that is borrowed', () => {
    const lent = resource('lent');
    const app = container().value('lent', lent);
    const [, second] = serveTwice(
      app,
      ordinaryAtFirst(() => lent),
    );
    app.disposeSync();
    expect([second, disposed]).toEqual([lent, ['ordinary']]);
  });

  test('fails with the cause if the disposer of one cannot be read', () => {
    const unreadable = Object.defineProperty({}, 'dispose', { get: throwing() });
    const Class = ordinaryAtFirst(() => unreadable);
    const error = expectThrow(() => serveTwice(container(), Class), 'CONSTRUCTION_FAILED', ['made']);
    expect([error.cause, error.message]).toEqual([boom, expect.stringContaining('Looking for the disposer of made')]);
  });
});

test('a scoped class that gives an owned object is still built once a scope', () => {
  const app = container().singleton(A);
  const next = jest.fn(() => app.resolve(A));
  app
    .scoped('made', { useClass: ordinaryAtFirst(next) })
    .createScope()
    .resolve('made');
  const scope = app.createScope();
  expect([scope.resolve('made'), scope.resolve('made')]).toEqual([app.resolve(A), app.resolve(A)]);
  expect(next).toHaveBeenCalledTimes(1);
});

describe('an object that throws for names that it does not know', () => {
  function endings(app) {
    const scope = app.createScope();
    scope.resolve('made');
    scope.resolve('made');
    scope.disposeSync();
    return disposed;
  }

  test('is disposed by the disposer that it has', () => {
    expect(endings(container().scoped('made', { useFactory: () => strict(resource('made')) }))).toEqual(['made']);
  });

  test('is not taken for a view of a disposable dependency', () => {
    const app = container()
      .singleton(A)
      .scoped('made', { deps: [A], useFactory: () => strict(resource('made')) });
    expect(endings(app)).toEqual(['made']);
  });

  test('as a dependency, does not keep its users from being disposed, or warn of them', () => {
    const app = container()
      .value('settings', strict({ port: 80 }, []))
      .transient('made', { deps: ['settings'], useFactory: () => resource('made') });
    expect([endings(app), warnings]).toEqual([['made', 'made'], []]);
  });
});

test.each([undefined, null])('a wrapper around %s is disposed', (nothing) => {
  const app = container()
    .singleton('made', { useFactory: () => nothing })
    .decorate('made', { useFactory: () => resource('wrapper') });
  app.resolve('made');
  app.disposeSync();
  expect(disposed).toEqual(['wrapper']);
});

test('a frozen object has an owner like any other, and is disposed once', () => {
  const frozen = Object.freeze(resource('frozen'));
  const app = container()
    .singleton('first', { useFactory: () => frozen })
    .singleton('second', { useFactory: () => frozen });
  expect(['first', 'second'].map((key) => app.ownerOf(app.resolve(key)))).toEqual([app, app]);
  app.disposeSync();
  expect(disposed).toEqual(['frozen']);
});

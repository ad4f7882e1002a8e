import { factory, owned, type Container } from 'tenure-di';
import { expectAdvice, expectWarning, inDevelopment, IS_PRODUCTION } from '../support/production';
import { container, Plain, warnings } from './parts';

const leaks = () => warnings.map(({ code, message }) => `${code}: ${message}`);

function repeat(count: number, action: () => unknown): void {
  for (let i = 0; i < count; i++) action();
}

describe.each<[string, (app: Container) => Disposable, string]>([
  ['scopes', (app) => app.createScope(), 'Dispose each scope'],
  ['"request" scopes', (app) => app.createScope('request'), 'Dispose each scope'],
  ['child containers', (app) => app.createChild(), 'Dispose each child'],
  ['handles to Plain', (app) => app.resolve(owned(Plain)), 'Dispose each handle'],
])('%s', (kind, open, fix) => {
  test('that are never closed are reported once, at 20,000', () => {
    const app = container().scoped(Plain);
    repeat(19_999, () => open(app));
    expect(leaks()).toEqual([]);
    open(app);
    expect(leaks()).toEqual(inDevelopment(expect.stringContaining(`LEAK: 20000 ${kind} are open in the container`)));
    expectWarning(warnings, fix);
    repeat(100, () => open(app));
    expect(warnings).toHaveLength(IS_PRODUCTION ? 0 : 1);
  });
});

test('where some scopes do close, as on a busy server, 100,000 may be open', () => {
  const app = container();
  app.createScope().disposeSync();
  repeat(99_999, () => app.createScope());
  expect(leaks()).toEqual([]);
  app.createScope();
  expect(leaks()).toEqual(inDevelopment(expect.stringContaining('LEAK: 100000 scopes')));
});

test('scopes that are closed do not count', () => {
  const app = container();
  repeat(100_001, () => app.createScope().disposeSync());
  expect(leaks()).toEqual([]);
});

test('scopes that pile up inside a scope are reported with its name', () => {
  const session = container().createScope('session');
  repeat(20_000, () => session.createScope());
  expect(leaks()).toEqual(inDevelopment(expect.stringMatching(/^LEAK: 20000 scopes are open in .*"session"/)));
});

describe("the products of a singleton's factory", () => {
  class Job {
    dispose(): void {}
  }
  const makerOf = (dependency: any) =>
    container()
      .transient(Job)
      .transient(Plain)
      .singleton('worker', { deps: [dependency], useFactory: (make) => ({ make }) })
      .resolve('worker').make;

  test('are reported once, at 10,000, with the fix', () => {
    const make = makerOf(factory(Job));
    repeat(9_999, make);
    expect(leaks()).toEqual([]);
    make();
    expect(leaks()).toEqual([expect.stringMatching(/^LEAK: .* 10000 disposable Job/)]);
    expectAdvice(leaks()[0], 'factory(owned(Job))');
    repeat(10_001, make);
    expect(warnings).toHaveLength(1);
  });

  test('are reported when they are made by async, too', async () => {
    const make = makerOf(factory(Job));
    for (let i = 0; i < 10_000; i++) await make.async();
    expect(warnings.map(({ code, path }) => [code, path])).toEqual([['LEAK', ['Job']]]);
  });

  test('do not count if they have no disposer, or are handles that get disposed', () => {
    repeat(10_001, makerOf(factory(Plain)));
    const open = makerOf(factory(owned(Job)));
    repeat(20_001, () => open()[Symbol.dispose]());
    expect(leaks()).toEqual([]);
  });
});

test('a scope that closes after the report does not bring a second one', () => {
  const app = container();
  repeat(20_000, () => app.createScope());
  app.createScope().disposeSync();
  repeat(80_001, () => app.createScope());
  expect(warnings).toHaveLength(IS_PRODUCTION ? 0 : 1);
});

import { all, create, forwardRef, lazy, optional, Scope } from 'tenure-di';
import { inDevelopment } from '../support/production';
import { A, B, C, container, disposed, expectThrow, Plain, problemsOf, soon, warnings } from './parts';

test('it builds a new instance, owned by the scope that asks, and registers nothing', async () => {
  const app = container().scoped(B);
  await app.withScope((scope) => {
    const [first, second] = [1, 2].map(() => scope.resolve(create(A, { deps: [B] })));
    expect(first).not.toBe(second);
    expect([first.deps, scope.ownerOf(first)]).toEqual([[scope.resolve(B)], scope]);
  });
  expect([disposed, app.has(A)]).toEqual([['A2', 'A', 'B'], false]);
});

test('it pays no heed to a registration of the class', () => {
  const app = container().singleton(A);
  expect(app.resolve(create(A))).not.toBe(app.resolve(A));
});

test('in deps it is validated, awaited and overridable below', async () => {
  const wire = () => container().singleton(C, { deps: [create(A, { deps: { b: B } })] });
  expect(problemsOf(wire())).toEqual(['NOT_REGISTERED: C > A > B']);
  expect(problemsOf(wire().scoped(B))).toEqual(['CAPTIVE_DEPENDENCY: C > A > B']);
  const app = wire().singleton(B, { useAsyncFactory: soon(B) });
  expect(app.fork().override(B, { useValue: 'mock' }).resolve(C).deps[0].deps).toEqual([{ b: 'mock' }]);
  expect((await app.resolveAsync(C)).deps[0].deps[0].b).toBeInstanceOf(B);
});

test('one dependency follows the registrations of each container that it is given to', () => {
  const job = create(A, { deps: ['n'] });
  const parent = container().value('n', 1);
  const child = parent.createChild().value('n', 2);
  expect([parent, child, parent].map((app) => app.resolve(job).deps[0])).toEqual([1, 2, 1]);
});

test('calls that say the same are one dependency, and others are not', () => {
  const dispose = () => {};
  const forms = [
    () => create(A),
    () => create(B),
    () => create(A, { deps: {} }),
    () => create(A, { deps: [B] }),
    () => create(A, { deps: [lazy(B)] }),
    () => create(A, { deps: [optional(forwardRef(() => B))] }),
    () => create(A, { deps: { b: B } }),
    () => create(A, { deps: { c: B } }),
    () => create(A, { deps: [create(B, { deps: [C] })] }),
    () => create(A, { deps: [create(B)] }),
    () => create(A, { dispose }),
    () => create(A, { init: dispose }),
    () => create(A, { dispose: false }),
  ];
  const first = forms.map((form) => form());
  expect(new Set(first).size).toBe(forms.length);
  forms.forEach((form, i) => expect(form()).toBe(first[i]));
});

test('each inline function is the one that is called', () => {
  const app = container();
  expect([1, 2, 3].map((n) => app.resolve(create(A, { useFactory: () => n })))).toEqual([1, 2, 3]);
});

test('bad input is refused', () => {
  class Needy {
    constructor(readonly a: A) {}
  }
  for (const call of [
    () => create(undefined),
    () => create('A'),
    () => create(Scope),
    () => create(Needy),
    () => create(A, { multi: true }),
  ])
    expectThrow(call, 'INVALID_REGISTRATION');
});

test('its warnings are given once', () => {
  const app = container().value('n', 1);
  for (let i = 0; i < 3; i++) app.resolve(create(A, { deps: ['n', 'n'], useFactory: ({ n }) => n }));
  expect(warnings.map(({ code }) => code)).toEqual(inDevelopment('SUSPECT_REGISTRATION'));
});

test('the last 16 lists of dependencies are remembered for a class', () => {
  class Job extends A {}
  const withDeps = (n: number) => create(Job, { deps: [`key ${n}`] });
  const first = withDeps(0);
  for (let n = 1; n < 16; n++) withDeps(n);
  expect(withDeps(0)).toBe(first);
  withDeps(16);
  expect(withDeps(0)).not.toBe(first);
});

test('lists that differ only in a key, or in its modifier, are told apart', () => {
  const app = container().value('a', 1).value('b', 2);
  const lists = [['a'], ['b'], [optional('a')], [optional('b')], [all('a')]];
  expect(lists.map((deps) => app.resolve(create(Plain, { deps })).deps)).toEqual([[1], [2], [1], [2], [[1]]]);
});

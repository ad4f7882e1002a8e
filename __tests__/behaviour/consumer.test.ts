import { all, Consumer, create, factory, forwardRef, keyed, lazy, named, optional, owned, shared } from 'tenure-di';
import { A, B, C, container, declared, expectThrow, Id, problemsOf, soon } from './parts';

const log = { deps: [Consumer], useFactory: (consumer) => ({ consumer }) };
const logged = () => container().transient('log', log);
const of = (key) => ({ consumer: { key, name: key.name } });

test('a transient is told which service it is built for', () => {
  const app = logged()
    .singleton(A, { deps: ['log'] })
    .transient(B, { deps: ['log', A] });
  for (let i = 0; i < 3; i++) expect(app.resolve(B).deps[0]).toEqual(of(B));
  expect(app.resolve(A).deps).toEqual([of(A)]);
});

test('resolved directly, it is told undefined', () => {
  const app = logged().alias('other', 'log');
  expect([app.resolve('log'), app.resolve('other'), app.resolve(lazy('log'))()]).toEqual(
    Array(3).fill({ consumer: undefined }),
  );
  expect(app.resolve(Consumer)).toBeUndefined();
});

test('it is seen through aliases and wrappers, and a wrapper may ask too', () => {
  const app = logged()
    .decorate('log', { useFactory: (inner) => inner })
    .alias('other', 'log')
    .decorate('other', { deps: [Consumer], useFactory: (inner, consumer) => [inner, { consumer }] })
    .transient(A, { deps: ['other'] });
  expect(app.resolve(A).deps).toEqual([[of(A), of(A)]]);
});

test('the consumer is the nearest service, also if that is transient or a wrapper', () => {
  const app = logged()
    .transient(A, { deps: ['log'] })
    .singleton(B, { deps: [A] })
    .singleton(C)
    .decorate(C, { deps: ['log'], useFactory: (_, own) => own });
  expect([app.resolve(B).deps[0].deps[0], app.resolve(C)]).toEqual([of(A), of(C)]);
});

test.each([
  ['optional', optional('log'), (it) => it],
  ['all', all('log'), (it) => it[0]],
  ['lazy', lazy('log'), (it) => it()],
  ['factory', factory('log'), (it) => it()],
  ['owned', owned('log'), (it) => it.value],
  ['keyed', keyed('log'), (it) => it('x')],
  ['create', create(C, log), (it) => it],
])('it is seen through %s', (_, dependency, get) => {
  const app = logged()
    .alias(named('log', 'x'), 'log')
    .scoped(A, { deps: [dependency] })
    .scoped(B, { deps: [dependency] });
  const scope = app.createScope();
  expect([A, B].map((key) => get(scope.resolve(key).deps[0]))).toEqual([of(A), of(B)]);
});

test("it goes together with a factory's arguments", () => {
  const app = container()
    .supplied(Id)
    .transient('log', { deps: [Id, Consumer], useFactory: (id, { name }) => `${name} ${id}` })
    .singleton(A, { deps: [factory('log', [Id])] })
    .singleton(B, { deps: [factory('log', [Id])] });
  expect([A, B].map((key) => app.resolve(key).deps[0](1))).toEqual(['A 1', 'B 1']);
});

test('a shared instance stays one, and is built for nobody', () => {
  const app = logged()
    .supplied(Id)
    .singleton(A, { deps: [shared('log', Id)] })
    .singleton(B, { deps: [shared('log', Id)] });
  const [first, second] = [A, B].map((key) => app.resolve(key).deps[0](1).value);
  expect(first).toBe(second);
  expect(first.consumer).toBeUndefined();
});

test('it works when async, in a child, and in an override', async () => {
  const parent = container()
    .transient(C, { deps: [Consumer], useAsyncFactory: soon(C) })
    .transient('log', { useFactory: () => 'plain' });
  const child = parent
    .createChild()
    .override('log', log)
    .transient(A, { deps: [C, 'log'] });
  const [c, own] = (await child.resolveAsync(A)).deps;
  expect([c.deps[0].key, own]).toEqual([A, of(A)]);
});

test.each(['singleton', 'scoped'])('a %s is refused, however it asks', (lifetime) => {
  expectThrow(() => container().use(declared(lifetime, 'log', log)), 'INVALID_REGISTRATION', ['log']);
  const plain = () => container().use(declared(lifetime, A));
  expect(problemsOf(plain().decorate(A, log))).toEqual(['INVALID_REGISTRATION: A']);
  expect(problemsOf(plain().override(A, log))).toEqual(['INVALID_REGISTRATION: A']);
  const late = container().use(declared(lifetime, A, { deps: [lazy(forwardRef(() => Consumer))] }));
  expect(problemsOf(late)).toEqual(['INVALID_REGISTRATION: A']);
});

test('it cannot be registered, and a cycle through its taker is still found', () => {
  expectThrow(() => container().value(Consumer, undefined), 'INVALID_REGISTRATION');
  const app = container()
    .transient(A, { deps: [Consumer, B] })
    .transient(B, { deps: [A] });
  expectThrow(() => app.resolve(A), 'CIRCULAR_DEPENDENCY', ['A', 'B', 'A']);
});

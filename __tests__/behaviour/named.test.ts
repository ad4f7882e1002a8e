import { forwardRef, keyed, named, token } from 'tenure-di';
import { expectAdvice } from '../support/production';
import {
  A,
  B,
  built,
  C,
  container,
  disposed,
  expectRejection,
  expectThrow,
  Plain,
  problemsOf,
  soon,
  thrownBy,
} from './parts';

const Tool = token<any>('Tool');
const tools = () =>
  container()
    .transient(named(Tool, 'b'), { useClass: B })
    .singleton(named(Tool, 'a'), { useClass: A })
    .value(named(Tool, 1), 'one');

test('the same pair is the same key, and no other pair is', () => {
  const symbol = Symbol('a');
  const make = () =>
    [Tool, token('Tool'), A, 'Tool'].flatMap((key) => ['1', 1, 'a', symbol].map((name) => named(key, name)));
  const [first, second] = [make(), make()];
  expect(new Set(first).size).toBe(16);
  expect(first.filter((key) => second.includes(key))).toHaveLength(12);
});

test('bad arguments are refused', () => {
  expectThrow(() => named(undefined, 'a'), 'INVALID_ARGUMENT');
  expectThrow(() => named(Tool, undefined), 'INVALID_ARGUMENT');
  expectThrow(() => keyed(undefined), 'INVALID_REGISTRATION');
});

test('a named key is apart from its key, and shows both in a path', () => {
  expect(tools().has(Tool)).toBe(false);
  expectThrow(() => tools().resolve(named(Tool, 'z')), 'NOT_REGISTERED', ['Tool["z"]']);
});

test('keyed builds only what is asked for, in its own lifetime', () => {
  const get = tools().resolve(keyed(forwardRef(() => Tool)));
  expect([get.names, get.has('a'), get.has(1), get.has('1'), built]).toEqual([['b', 'a', 1], true, true, false, []]);
  expect([get('a'), get('a'), get('b'), get('b')].map(({ label }) => label)).toEqual(['A', 'A', 'B', 'B2']);
  expect(get(1)).toBe('one');
});

test('an unknown name is NOT_REGISTERED, with the names', async () => {
  const get = tools().resolve(keyed(Tool));
  expect(expectThrow(() => get('z'), 'NOT_REGISTERED').message).toContain('"b", "a", 1');
  await expectRejection(get.async('z'), 'NOT_REGISTERED');
});

test('two keys with no members are told apart', () => {
  const app = container();
  expectThrow(() => app.resolve(keyed(A))('x'), 'NOT_REGISTERED', ['A["x"]']);
  expectThrow(() => app.resolve(keyed(B))('x'), 'NOT_REGISTERED', ['B["x"]']);
});

test('an async member needs .async, and leaves the others synchronous', async () => {
  const get = tools()
    .scoped(named(Tool, 'c'), { useAsyncFactory: soon(C) })
    .createScope()
    .resolve(keyed(Tool));
  expect(get('a').label).toBe('A');
  expectThrow(() => get('c'), 'ASYNC_REQUIRED');
  expect(await get.async('c')).toBe(get('c'));
});

test('every member is checked with its holder', () => {
  const holder = () => tools().singleton(Plain, { deps: [keyed(Tool)] });
  const missing = holder().transient(named(Tool, 'c'), { useClass: C, deps: ['gone'] });
  expectThrow(() => missing.resolve(Plain), 'NOT_REGISTERED', ['Plain', 'Tool["c"]', 'gone']);
  expect(problemsOf(holder().scoped(named(Tool, 'c'), { useClass: C }))).toEqual([
    'CAPTIVE_DEPENDENCY: Plain > Tool["c"]',
  ]);
});

test('the holder is disposed before what it got', async () => {
  const app = tools().singleton(C, { deps: [keyed(Tool)] });
  const [get] = app.resolve(C).deps;
  get('a');
  get('b');
  await app.dispose();
  expect(disposed).toEqual(['C', 'B', 'A']);
});

test('a child adds members, and a fork overrides one', () => {
  const child = tools().createChild().value(named(Tool, 'new'), 0).value(named(Tool, 'b'), 'shadow');
  expect([child.resolve(keyed(Tool)).names, child.resolve(keyed(Tool))('b')]).toEqual([['b', 'a', 1, 'new'], 'shadow']);
  const get = tools().fork().override(named(Tool, 'b'), { useValue: 'mock' }).resolve(keyed(Tool));
  expect([get.names, get('b')]).toEqual([['b', 'a', 1], 'mock']);
});

test('an unknown name is told with the names that there are, and the fix', () => {
  const error = expectThrow(() => tools().resolve(keyed(Tool))('c'), 'NOT_REGISTERED');
  expect(error.message).toContain('The names are: "b", "a", 1.');
  expectAdvice(error.message, 'Register named(Tool, "c"), or ask has() first.');
  expect(thrownBy(() => container().resolve(keyed(Tool))('c')).message).toContain('is not registered. No name is.');
});

test('keyed reports a forwardRef that leads nowhere', () => {
  const family = forwardRef(() => undefined);
  expect(thrownBy(() => container().resolve(keyed(family))).code).toBe(
    thrownBy(() => container().resolve(family)).code,
  );
});

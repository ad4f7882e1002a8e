import { readFileSync } from 'node:fs';
import { Container, create, keyed, lazy, named, scoped, shared, singleton } from 'tenure-di';
import { graphOf, type GraphPosition } from 'tenure-di/inspect';
import { runtimeBehind } from '../../src/inspect/inside';
import { positionOf } from '../../src/inspect/position';
import { captureSite, withSite } from '../../src/registration/site';

const on = (...deps: any[]) => ({ deps, useFactory: () => ({}) });
const debugged = () => new Container({ debug: true });
const modulesOf = (app: Container) => graphOf(app).nodes.map(({ name, module }) => `${name}: ${module}`);
/** The source from a position to the end of the call's first argument. */
function callAt({ file, line, column }: GraphPosition): string {
  const lines = readFileSync(file, 'utf8').split('\n');
  return /^[^,)]*/.exec(lines[line - 1].slice(column - 1))![0];
}
const callsOf = (app: Container) => graphOf(app).nodes.map(({ position }) => callAt(position!));

@singleton()
class Reached {}
@scoped({ deps: [Reached], provides: 'Provided' })
class Root {}

class Made {
  constructor(readonly part: unknown) {}
}

describe('modules', () => {
  test('a created class is in that of its consumer', () => {
    const shop = (app: Container) => app.scoped('H', on(create(Made, { deps: ['V'] })));
    expect(modulesOf(new Container().use(shop).value('V', 1))).toEqual(['H: shop', 'V: undefined', 'Made: shop']);
  });

  test('every kind of registration has the innermost one', () => {
    const inner = (app: Container) => app.value('V', 1).alias('A', 'V').supplied('S').register(Root);
    const outer = (app: Container) =>
      app.scoped('B', on()).use(inner).decorate('B', on()).override('O', { useValue: 2 });
    expect(modulesOf(new Container().value('O', 1).use(outer).value('Last', 1).fork()).sort()).toEqual([
      'A: inner',
      'B: outer',
      'B: outer',
      'Last: undefined',
      'O: outer',
      'Provided: inner',
      'Reached: inner',
      'Root: inner',
      'S: inner',
      'V: inner',
    ]);
  });

  test('one that throws takes nothing that is registered later', () => {
    const app = new Container();
    expect(() => app.use((each) => each.value('A', 1).value('A', 2))).toThrow('already registered');
    expect(modulesOf(app.value('B', 1))).toEqual(['A: (anonymous)', 'B: undefined']);
  });

  test('two of one name stay apart, and one with no name takes that of its file', () => {
    const moduleFor = (key: string) =>
      function store(app: Container) {
        app.value(key, 1);
      };
    const app = debugged().use(moduleFor('A'), moduleFor('B'), (each) => each.value('C', 1));
    expect(modulesOf(app)).toEqual(['A: store', 'B: store (2)', 'C: origins.test']);
  });
});

describe('positions', () => {
  test('without debug, a plain registration has neither a site nor a module', () => {
    class Plain {}
    const registration = runtimeBehind(new Container().singleton(Plain), 'test').registry.table.get(Plain)!;
    expect(Object.keys(registration)).toEqual(['key', 'lifetime', 'recipe', 'use', 'deps', 'level', 'index']);
  });

  test('with debug, every kind of registration has its own call', () => {
    const app = debugged().singleton('A', on()).scoped('B', on()).transient('C', on()).value('D', 1).value('G', 1);
    app.alias('E', 'D').supplied('F').decorate('A', on()).override('G', { useValue: 2 }).register(Root);
    expect(callsOf(app).sort()).toEqual([
      "alias('E'",
      "decorate('A'",
      "override('G'",
      ...Array(3).fill('register(Root'),
      "scoped('B'",
      "singleton('A'",
      "supplied('F'",
      "transient('C'",
      "value('D'",
    ]);
  });

  test('a site that was captured earlier can be handed in', () => {
    const declare = () => captureSite(true, 1);
    const site = declare();
    const app = debugged();
    withSite(site, () => app.value('A', 1));
    expect(callsOf(app.value('B', 1))).toEqual(['declare(', "value('B'"]);
  });

  test.each<[string, (app: Container) => unknown, string[]]>([
    [
      'a captive at its holder, not at who uses that',
      (app) =>
        app
          .scoped('Top', on('H'))
          .singleton('H', on(lazy('T')))
          .transient('T', on('S'))
          .scoped('S', on()),
      ["singleton('H'"],
    ],
    [
      'a captive at the wrapper that holds it',
      (app) => app.singleton('H', on()).decorate('H', on('S')).scoped('S', on()),
      ["decorate('H'"],
    ],
    [
      'a captive at the one member that holds it',
      (app) => {
        app.transient('H', { ...on('S'), multi: true });
        app.singleton('H', { ...on('S'), multi: true }).scoped('S', on());
      },
      ["singleton('H'"],
    ],
    [
      'a captive of a shared instance at who shares it',
      (app) =>
        app
          .scoped('H', on(shared('T', 'Id')))
          .transient('T', on('S'))
          .supplied('S')
          .supplied('Id'),
      ["scoped('H'"],
    ],
    [
      'a missing key at each who asks',
      (app) =>
        app
          .scoped('Top', on('A'))
          .scoped('A', on('Gone', lazy('Gone')))
          .alias('B', 'Gone'),
      ["scoped('A'", "alias('B'"],
    ],
    [
      'a captive through keyed at its holder',
      (app) => app.scoped(named('S', 'a'), on()).singleton('H', on(keyed('S'))),
      ["singleton('H'"],
    ],
    [
      'a key that a created class misses at who creates it',
      (app) => app.scoped('H', on(create(Made, { deps: ['Gone'] }))),
      ["scoped('H'"],
    ],
    ['a wrapper of nothing at itself', (app) => app.decorate('Gone', on()), ["decorate('Gone'"]],
    [
      'a cycle at the key that it names',
      (app) => app.scoped('Top', on('A')).scoped('A', on('B')).scoped('B', on('A')),
      ["scoped('A'"],
    ],
  ])('%s', (_, wire, calls) => {
    const app = debugged();
    wire(app);
    expect(graphOf(app).problems.map(({ positions }) => positions?.map(callAt))).toEqual([calls]);
  });

  test.each([
    ['    at wire (/app/(shop) x/a.ts:3:4)', '/app/(shop) x/a.ts'],
    ['    at odd (name) (/app/a.ts:3:4)', '/app/a.ts'],
    ['    at async file:///app/a%20b.mjs?v=1:3:4', '/app/a b.mjs'],
    ['    at file:///app/100%.mjs:3:4', '/app/100%.mjs'],
    ['    at wire (C:\\Program Files (x86)\\a.js:3:4)', 'C:/Program Files (x86)/a.js'],
    ['    at file:///C:/app/a.mjs:3:4', 'C:/app/a.mjs'],
    ['    at wire (webpack://shop/./src/a.ts:3:4)', 'src/a.ts'],
    ['    at Array.forEach (<anonymous>)\n    at run (node:internal/x:1:1)\n    at /app/a.js:3:4', '/app/a.js'],
    ['    at mock (/lib/tenure/src/testing/isolate.ts:1:1)\n    at /app/src/a.ts:3:4', '/app/src/a.ts'],
  ])('are read from %j', (frames, file) => {
    const stack = `Error\n    at captureSite (/lib/tenure/dist/cjs/chunk-A.js:1:1)\n${frames}`;
    expect(positionOf({ stack, depth: 1 })).toEqual({ file, line: 3, column: 4 });
  });

  test('are read from the stack traces of Firefox and Safari', () => {
    const stack = 'captureSite@http://localhost/app.js:1:1\nwire@http://localhost/@fs/a.ts:3:4\n';
    expect(positionOf({ stack, depth: 1 })).toEqual({ file: 'http://localhost/@fs/a.ts', line: 3, column: 4 });
  });
});

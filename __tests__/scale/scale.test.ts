// Each case runs in a process of its own, under a cap on heap and time. The sizes are such that work which is
// quadratic, or memory which piles up, would pass a cap many times over.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { bundled } from '../support/bundle';

const program = bundled(join(__dirname, 'fixtures/cases.ts'));

describe.each(['jit', 'interpreter'])('%s', (engine) => {
  function run(name: string, heapMegabytes = 512) {
    const flags = ['--expose-gc', `--max-old-space-size=${heapMegabytes}`];
    const { stdout, stderr, signal } = spawnSync(process.execPath, [...flags, program(), name, engine], {
      encoding: 'utf8',
      timeout: 50_000,
    });
    expect({ stderr, signal }).toEqual({ stderr: '', signal: null });
    return JSON.parse(stdout);
  }

  test.each([
    ['scopes', 1_000_000],
    ['owned handles', 1_000_000],
    ['shared ids', 1_000_000],
    ['products that hold a function', 0],
    ['created jobs', 0],
    ['observers', 0],
    ['leases', 0],
    ['cancelled defers', 0],
    ['released objects', 0],
  ])('a million %s leave the heap flat', (name, expected) => {
    const { bytes, disposals } = run(name, 48);
    expect(disposals).toBe(expected);
    // Keeping one pointer a round would be 8,000,000.
    expect(bytes).toBeLessThan(300_000);
  });

  test('100,000 created jobs with an inline function keep no plan', () => {
    // Each round is planned anew, and the weak tables keep their capacity. Keeping the plans would be over 50,000,000.
    expect(run('created jobs with an inline function', 48).bytes).toBeLessThan(4_000_000);
  });

  test.each([
    ['open scopes, closed by the container', 0],
    ['open scopes with async disposers, under a timeout', 100_000],
    ['open scopes, closed in any order while the container waits', 100_000],
    ['handles in one scope, ended in any order', 100_000],
    ['handles in one scope, left to it', 0],
    ['instances in one scope', 0],
    ['instances in one scope, with late edges in any order', 0],
    ['instances in one scope, whose disposers call a lazy', 0],
  ])('100,000 %s', (name, early) => {
    expect(run(name)).toEqual({ early, disposals: 100_000 });
  });

  test.each(['singleton diamonds', 'scoped diamonds'])(
    'a ladder of 100 %s validates, resolves and compiles',
    (name) => {
      expect(run(name)).toEqual([200]);
    },
  );

  test.each(['sync depth', 'async depth'])('%s 1,000 works', (name) => {
    expect(run(name)).toEqual([999]);
  });

  test('scopes nest 1,000 deep', () => {
    expect(run('scope depth')).toEqual({ early: 0, disposals: 1000 });
    expect(run('scope depth, closed synchronously')).toEqual({ early: 1000, disposals: 1000 });
  });

  test('depth 100,000 is refused, with a short message', () => {
    expect(run('too deep to resolve')).toEqual({ code: 'LIMIT_EXCEEDED', isShort: true, path: 1001 });
    expect(run('too deep to validate')).toEqual({
      code: 'INVALID_GRAPH',
      isShort: true,
      path: 0,
      causes: ['LIMIT_EXCEEDED'],
    });
    expect(run('too deep to nest')).toEqual({ code: 'LIMIT_EXCEEDED', isShort: true, path: 0 });
  });
});

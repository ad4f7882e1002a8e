// A test runner for Stryker. Jest takes seconds to set up for each of several thousand mutants; this runs the same
// test files in one process, the likeliest to fail first, and stops at the first failure.
import { readdirSync } from 'node:fs';
import { declareClassPlugin, PluginKind } from '@stryker-mutator/api/plugin';
import { DryRunStatus, MutantRunStatus, TestStatus } from '@stryker-mutator/api/test-runner';

/** These need what only jest gives: the compiler's metadata, and source maps. */
const LEFT_OUT = /^(legacy|origins)/;

const testsIn = (folder) =>
  readdirSync(`__tests__/${folder}`)
    .filter((name) => name.endsWith('.test.ts') && !LEFT_OUT.test(name))
    .map((name) => `${folder}/${name.slice(0, -'.ts'.length)}`);

/** By the module that picks the engine; with none, the engine switches as it does for users. */
const plan = () => ({
  'support/never-compile': [...testsIn('behaviour'), ...testsIn('decorators')],
  'support/always-compile': [...testsIn('behaviour'), ...testsIn('decorators')],
  '': ['engines/switching.test', 'engines/schedules.test', 'testing/leaks.test', ...testsIn('inspect')],
});

/** Mutants come in the order of the source, so a test that killed one of the last few will often kill the next. */
const KILLERS_KEPT = 40;

/** A mutant that has lasted through this much testing counts as a survivor, so a smaller budget can only lower the score. */
const BUDGET_MS = Number(process.env.MUTANT_BUDGET_MS ?? Infinity);

const timeOf = (id) => JSON.parse(id)[0];

class Runner {
  killers = [];

  capabilities() {
    return { reloadEnvironment: true };
  }

  async init() {
    Object.assign(this, await import('./harness.mjs'), await import('./modules.mjs'));
    this.stryker = globalThis.__stryker__ ??= {};
  }

  /** Gives a function from an engine and a file to its tests, loaded on first need into fresh modules. */
  freshSuite() {
    const sources = new Map();
    const files = new Map();
    return (engine, file) => {
      if (!sources.has(engine)) sources.set(engine, new Map());
      if (!files.has(engine + file)) {
        const load = this.loader(sources.get(engine));
        load('tenure-di');
        if (engine) load(`./__tests__/${engine}`);
        files.set(
          engine + file,
          this.collect(() => load(`./__tests__/${file}`)),
        );
      }
      return files.get(engine + file);
    };
  }

  async dryRun() {
    const suite = this.freshSuite();
    const tests = [];
    for (const [engine, files] of Object.entries(plan())) {
      for (const file of files) {
        for (const [index, test] of suite(engine, file).entries()) {
          // The id carries the test's time, since mutants run in other processes.
          const pending = (this.stryker.currentTestId = `${tests.length}`);
          const start = performance.now();
          const failure = await this.runTest(test, 60_000).then(
            () => undefined,
            (error) => error ?? 'failed',
          );
          const timeSpentMs = Math.ceil(performance.now() - start);
          const id = JSON.stringify([timeSpentMs, engine, file, index]);
          const { perTest } = this.stryker.mutantCoverage;
          if (perTest[pending]) perTest[id] = perTest[pending];
          delete perTest[pending];
          this.stryker.currentTestId = undefined;
          const status = failure ? TestStatus.Failed : TestStatus.Success;
          tests.push({
            id,
            name: `${engine} ${file} ${index} ${test.name}`,
            status,
            timeSpentMs,
            failureMessage: failure?.stack,
          });
        }
      }
    }
    // Stryker would run every test for code that also ran while a test file loaded. The tests that reach it will do.
    const { mutantCoverage } = this.stryker;
    for (const reached of Object.values(mutantCoverage.perTest))
      for (const mutant in reached) delete mutantCoverage.static[mutant];
    return { status: DryRunStatus.Complete, tests, mutantCoverage };
  }

  async mutantRun({ activeMutant, testFilter, hitLimit }) {
    Object.assign(this.stryker, { activeMutant: undefined, hitLimit: undefined });
    const ids = testFilter ?? this.everyTest();
    Object.assign(this.stryker, { activeMutant: activeMutant.id, hitCount: 0, hitLimit });
    const suite = this.freshSuite();
    let nrOfTests = 0;
    const quickestFirst = ids.toSorted((a, b) => timeOf(a) - timeOf(b));
    const deadline = performance.now() + BUDGET_MS;
    for (const id of new Set([...this.killers.filter((id) => ids.includes(id)), ...quickestFirst])) {
      if (performance.now() > deadline) break;
      const [milliseconds, engine, file, index] = JSON.parse(id);
      try {
        nrOfTests++;
        await this.runTest(suite(engine, file)[index], 700 + 5 * milliseconds);
      } catch (error) {
        this.killers = [...new Set([id, ...this.killers])].slice(0, KILLERS_KEPT);
        const failureMessage = String(error?.message).slice(0, 200);
        return { status: MutantRunStatus.Killed, killedBy: testFilter ? [id] : [], failureMessage, nrOfTests };
      }
    }
    return { status: MutantRunStatus.Survived, nrOfTests };
  }

  /** For a mutant in code that runs as modules load. */
  everyTest() {
    const suite = this.freshSuite();
    return (this.allIds ??= Object.entries(plan()).flatMap(([engine, files]) =>
      files.flatMap((file) => suite(engine, file).map((_, index) => JSON.stringify([1000, engine, file, index]))),
    ));
  }
}

export const strykerPlugins = [declareClassPlugin(PluginKind.TestRunner, 'in-process', Runner)];

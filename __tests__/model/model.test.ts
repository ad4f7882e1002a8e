import { checkBatches, ENGINES } from './launch';
import type { Report } from './launch';

const PROGRAMS = 3500;

/** The least that must have happened on each engine, or the properties would hold for want of a challenge. */
const REACHED: Record<number, string[]> = {
  500: [
    'build of a singleton',
    'build of a scoped',
    'build of a transient',
    'build of a wrapper',
    'build by class',
    'build by factory',
    'build by asyncFactory',
    'build that forwards',
    'build in a child container',
    'cached instance',
    'dependency key',
    'dependency lazy',
    'dependency owned',
    'dependency factory',
    'dependency ownedFactory',
    'dependency shared',
    'dependency scope',
    'call of lazy',
    'call of ownedFactory',
    'call of shared',
    'call while building',
    'adopt',
    'holder disposed before what it got late',
    'resolve during or after teardown',
    'wiring sound',
    'build spelt as aliased',
    'build spelt as decorated',
    'build spelt as override',
    'origin fork',
    'disguise wrapper',
    'disguise wrappedAlias',
    'same trace in disguise',
    'build with an object of deps',
    'build of a late registration',
    'change of a sealed key',
    'change of an unsealed key',
    'initSync',
  ],
  100: [
    'dependency all',
    'dependency optional',
    'dependency signal',
    'call of factory',
    'call while disposing',
    'owned value',
    'borrowed value',
    'failure in constructor',
    'failure in factory',
    'failure in asyncFactory',
    'failure in init',
    'failure in disposer',
    'close during a build',
    'close under a lease',
    'close without waiting',
    'close of an owned handle',
    'close of a shared handle',
    'second handle on a shared instance',
    'own scope closed while building',
    'own scope closed while disposing',
    'late edge in a cycle',
    'transfer of a handle',
    'transfer of an adopted object',
    'defer',
    'lease',
    'start',
    'grace runs out',
    'wiring captive',
    'wiring cycle',
    'build spelt as overrideOfDecorated',
    'origin forkOfChild',
    'disguise alias',
    'mocked supplied key',
    'build spelt as overrideOfSupplied',
    'build with declared deps',
    'dependency create',
    'dependency keyed',
    'call of keyed',
    'built for a consumer',
    'built for no consumer',
    'failure in initSync',
    'unwrapped error',
    'same trace when late',
  ],
  10: [
    'instance of a named scope further out',
    'shared instance built anew',
    'scope in a private place',
    'disposer that closes its handles',
    'failure in withScope',
    'release',
    'cancel',
    'lock',
    'timeout runs out',
    'error OWNERSHIP_CONFLICT',
    'wiring missing',
    'wiring misfit',
    'build spelt as overrideOfParent',
    'warning about a child',
    'call of keyed with an unknown name',
  ],
};

const reports = new Map<string, Report>();

beforeAll(async () => {
  const batches = ENGINES.map((engine, index) => ({ engine, seed: 1 + index, count: PROGRAMS }));
  await checkBatches(batches, batches.length, (report, { engine }) => reports.set(engine, report));
}, 300_000);

describe.each(ENGINES)('random programs, %s', (engine) => {
  test('keep all seven properties', () => {
    const { counterexample, programs } = reports.get(engine)!;
    if (counterexample) throw new Error(counterexample);
    expect(programs).toBe(PROGRAMS);
  });

  test('reach the states that matter', () => {
    const { tally } = reports.get(engine)!;
    const tooRare = Object.entries(REACHED).flatMap(([least, kinds]) =>
      kinds.filter((kind) => (tally[kind] ?? 0) < Number(least)).map((kind) => `${kind}: ${tally[kind] ?? 0}`),
    );
    expect(tooRare).toEqual([]);
  });

  test('run on the engine that was asked for', () => {
    expect('generated function' in reports.get(engine)!.tally).toBe(engine === 'compiled');
  });
});

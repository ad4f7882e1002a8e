// Compiles random programs, runs them, and compares what the compiler refuses with what the container does.
// MODULE_PROGRAMS sets how many there are of each kind, and has the counts printed.
import { Container, type Key, type Module, type Scope } from 'tenure-di';
import ts from 'typescript';
import { typeErrors } from '../support/typescript';
import { randomProgram, type Program } from './random-programs';

const COUNT = Number(process.env.MODULE_PROGRAMS ?? 40);

function load({ source, keys }: Program): { module: Module; keys: Key[] } {
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
  const { outputText } = ts.transpileModule(source, { compilerOptions });
  return new Function('require', 'exports', `${outputText}\nreturn { module: m2, keys: [${keys}] };`)(require, {});
}

function succeeds(action: () => unknown): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

/** Two lines for each key: one resolves it from the root, and one from a scope. */
function withCalls({ source, keys }: Program): string {
  const calls = keys.flatMap((key) => [`app.resolve(${key});`, `app.createScope().resolve(${key});`]);
  return [source, 'const app = await start(m2);', ...calls].join('\n');
}

/** Whether each of those lines runs. */
async function runCalls(module: Module, keys: Key[]): Promise<boolean[]> {
  await using app = new Container({ onWarning: () => {} }).use(module);
  await app.start();
  return keys.flatMap((key) => [app, app.createScope()].map((from: Scope) => succeeds(() => from.resolve(key))));
}

test.each([
  ['keys that the types can tell apart', false, 0.75],
  ['plain tokens of one type', true, 0.25],
])(
  'no correct program is refused, with %s',
  async (kind, hasPlainTokens, leastCaught) => {
    const programs = Array.from({ length: COUNT }, (_, i) => randomProgram(i + 1, hasPlainTokens));
    const errors = typeErrors(Object.fromEntries(programs.map((program, i) => [`p${i}`, withCalls(program)])));
    const refused: string[] = [];
    const counts = { correct: 0, broken: 0, caught: 0, goodCalls: 0 };

    for (const [i, program] of programs.entries()) {
      const { module, keys } = load(program);
      const firstCall = program.source.split('\n').length + 2;
      const inWiring = errors[`p${i}`].filter((error) => parseInt(error) < firstCall);
      if (!succeeds(() => new Container({ onWarning: () => {} }).use(module).validate())) {
        counts.broken++;
        if (inWiring.length > 0) counts.caught++;
        continue;
      }
      counts.correct++;
      const runs = await runCalls(module, keys);
      counts.goodCalls += runs.filter(Boolean).length;
      const wrong = [...inWiring, ...errors[`p${i}`].filter((error) => runs[parseInt(error) - firstCall])];
      if (wrong.length > 0) refused.push(`${withCalls(program)}\n${wrong.join('\n')}`);
    }

    if (process.env.MODULE_PROGRAMS) console.log(kind, counts);
    expect(refused).toEqual([]);
    expect(Math.min(counts.correct, counts.broken)).toBeGreaterThan(COUNT / 5);
    expect(counts.caught / counts.broken).toBeGreaterThan(leastCaught);
  },
  600_000,
);

// A line of a fixture that ends in `// error: words` must have a compile error with those words. No other line may
// have an error at all.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { typeErrors } from '../support/typescript';

function read(name: string): string {
  // `typeErrors` checks its sources as files at the root.
  const source = readFileSync(join(__dirname, 'fixtures', `${name}.ts`), 'utf8');
  return source.replaceAll("'./services'", "'./__tests__/types/fixtures/services'");
}

describe.each([
  ['standard', ['services', 'deps', 'providers', 'inference', 'decorators', 'standard', 'moving']],
  // Apart, since what it declares changes every string key of its program.
  ['standard', ['typed-strings']],
  ['legacy', ['decorators', 'legacy']],
])('with %s decorators', (mode, names) => {
  const sources = Object.fromEntries(names.map((name) => [name, read(name)]));
  let errors: Record<string, string[]>;
  beforeAll(() => {
    errors = typeErrors(sources, { experimentalDecorators: mode === 'legacy' });
  });

  describe.each(names)('%s', (name) => {
    const mistakes = sources[name].split('\n').flatMap((text, i) => {
      const [code, words] = text.trim().split(' // error: ');
      return words ? [{ line: i + 1, code, words }] : [];
    });

    test('what is right compiles', () => {
      expect(errors[name].filter((error) => !mistakes.some(({ line }) => line === parseInt(error)))).toEqual([]);
    });

    for (const { line, code, words } of mistakes) {
      test(`line ${line} does not: ${code}`, () => {
        expect(errors[name].filter((error) => parseInt(error) === line).join('\n')).toContain(words);
      });
    }
  });
});

test('a mistake at the end of 500 chained registrations is found, and nothing else', () => {
  const ids = Array.from({ length: 499 }, (_, i) => i + 1);
  const lines = [
    "import { Container } from 'tenure-di';",
    'class S0 { s0 = 0 }',
    ...ids.map((i) => `class S${i} { constructor(readonly s${i}: S${i - 1}) {} }`),
    'new Container().singleton(S0)',
    ...ids.map((i) => `.scoped(S${i}, { deps: [S${i - 1}] })`),
    '.transient(S499, { deps: [S0] });',
  ];
  expect(typeErrors({ chain: lines.join('\n') }).chain.map((error) => parseInt(error))).toEqual([lines.length]);
});

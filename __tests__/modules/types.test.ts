// A line of a fixture that ends in `// error: words` must have a compile error with those words in its first two lines.
// No other line may have an error at all.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { typeErrors } from '../support/typescript';

// `typeErrors` checks its sources as files at the root.
const read = (name: string) =>
  readFileSync(join(__dirname, 'fixtures', `${name}.ts`), 'utf8').replaceAll("'../../../src", "'./src");
const sources = { wiring: read('wiring'), steps: read('steps') };

let errors: Record<string, string[]>;
beforeAll(() => {
  errors = typeErrors(sources);
}, 180_000);

describe.each(Object.entries(sources))('%s', (name, source) => {
  const mistakes = source.split('\n').flatMap((text, i) => {
    const [code, words] = text.trim().split(' // error: ');
    return words ? [{ line: i + 1, code, words }] : [];
  });

  test('what is right compiles', () => {
    expect(errors[name].filter((error) => !mistakes.some(({ line }) => line === parseInt(error)))).toEqual([]);
  });

  test.each(mistakes)('line $line does not: $code', ({ line, words }) => {
    const openings = errors[name].filter((error) => parseInt(error) === line).map((error) => error.split('\n', 2));
    expect(openings.join('\n')).toContain(words);
  });
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Container } from 'tenure-di';
import { ROOT } from '../support/typescript';

test("the README's error message is the real one", () => {
  const [, message] = readFileSync(join(ROOT, 'README.md'), 'utf8').match(/^```text\n([^]*?)\n```$/m)!;
  const app = new Container()
    .scoped('Session', { useFactory: () => ({}) })
    .singleton('Cache', { deps: ['Session'], useFactory: () => ({}) });
  expect(() => app.resolve('Cache')).toThrow(expect.objectContaining({ message }));
});

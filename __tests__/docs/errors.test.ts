import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, typeErrors } from '../support/typescript';

test('docs/errors.md has one section for each error code, and for no other', () => {
  const page = readFileSync(join(ROOT, 'docs/errors.md'), 'utf8');
  const codes = [...page.matchAll(/^### (.+)\n\n[^#]/gm)].map((match) => match[1]);
  // The compiler refuses a missing field, an unknown one and a repeated one.
  const source = `import type { ErrorCode } from 'tenure-di';
    const sections: Record<ErrorCode, true> = { ${codes.map((code) => `${code}: true`).join(', ')} };`;
  expect(typeErrors({ source })).toEqual({ source: [] });
});

import { Container, type TenureError } from 'tenure-di';
import { expectWarning, inDevelopment } from '../support/production';

/** Whether this run has `design:paramtypes`, which declares what the other modes leave out. */
export const HAS_METADATA = 'getOwnMetadata' in Reflect;

/** What a set-up is suspected of, through to validation. The keys `a`, `b` and `c` are there for it to use. */
function warningsOf(setUp: (app: Container) => unknown): TenureError[] {
  const warnings: TenureError[] = [];
  const app = new Container({ onWarning: (warning) => warnings.push(warning) });
  setUp(app.value('a', 'A').value('b', 'B').value('c', 'C'));
  app.validate();
  return warnings.filter(({ code }) => code === 'SUSPECT_REGISTRATION');
}

/** The one warning that a set-up must give. */
export function expectWarned(setUp: (app: Container) => unknown, text: string | RegExp): void {
  const warnings = warningsOf(setUp);
  expect(warnings).toHaveLength(inDevelopment(text).length);
  expectWarning(warnings, text);
}

export function expectQuiet(setUp: (app: Container) => unknown): void {
  expect(warningsOf(setUp)).toEqual([]);
}

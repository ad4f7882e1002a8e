import { mock, mockDeep } from 'jest-mock-extended';
import { token } from 'tenure-di';
import { container, warnings } from './watched';

interface Db {
  find(id: string): number;
  close(): void;
  dispose(): void;
}
const Db = token<Db>('Db');

const withDb = () => container().scoped(Db, { useFactory: (): Db => fail('The real one was built.') });

function fail(message: string): never {
  throw new Error(message);
}

describe.each([
  ['mock', () => mock<Db>()],
  ['mockDeep', () => mockDeep<Db>()],
  [
    'a mock that throws for what is not stubbed',
    () => mock<Db>({}, { fallbackMockImplementation: () => fail('It is not stubbed.') }),
  ],
])('%s', (_, create) => {
  test.each(['useValue', 'useFactory'])('as %s is used, is not disposed, and gives no warning', async (field) => {
    const db = create();
    db.find.mockReturnValue(7);
    const app = withDb().override(Db, field === 'useValue' ? { useValue: db } : ({ useFactory: () => db } as any));
    for (let i = 0; i < 2; i++) expect(await app.withScope((scope) => scope.resolve(Db).find('a'))).toBe(7);
    await app.dispose();
    expect([db.dispose.mock.calls, db.close.mock.calls, warnings]).toEqual([[], [], []]);
  });

  test.each([
    ['close', 'close'],
    [true, 'dispose'],
  ] as const)('is ended as dispose: %p says', async (dispose, name) => {
    const db = create();
    db[name].mockReturnValue();
    await withDb()
      .override(Db, { useFactory: () => db, dispose })
      .withScope((scope) => void scope.resolve(Db));
    expect(db[name]).toHaveBeenCalledTimes(1);
  });
});

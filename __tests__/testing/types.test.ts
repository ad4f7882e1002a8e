import { typeErrors } from '../support/typescript';

const RUNNERS = {
  '@types/jest': ['const fn = jest.fn; type Whole<T> = jest.Mocked<T>;', 'mockResolvedValue(1)'],
  '@jest/globals': [
    "import { jest } from '@jest/globals'; const fn = jest.fn; type Whole<T extends object> = jest.Mocked<T>;",
    'mockReturnValue(Promise.resolve(1))',
  ],
  vitest: ["import { vi, type Mocked as Whole } from 'vitest'; const fn = vi.fn;", 'mockResolvedValue(1)'],
  'node:test': [
    "import { mock } from 'node:test'; const fn = () => mock.fn(); type Whole<T> = import('tenure-di/testing').Mocked<T, typeof fn>;",
    'mock.callCount()',
  ],
};

test("mocks have the dependency's type and the runner's, and wrong uses do not compile", () => {
  const sources = Object.entries(RUNNERS).map(([name, [head, stub]]) => [
    name,
    `${head}
    import { Container, token } from 'tenure-di';
    import { autoMock, isolate } from 'tenure-di/testing';
    class Db { private secret = 1; url = ''; async find(id: string) { return this.secret; } }
    class Unit { total() { return 1; } }
    const Now = token<() => Promise<number>>('Now');

    const db: Db = autoMock<Db>(fn);
    autoMock<Whole<Db>>(fn).find.${stub};
    // @ts-expect-error
    autoMock<Db>(fn).nope;

    await using isolated = isolate(new Container(), Unit, { fn, setup: (mockOf) => mockOf(Db).find.${stub} });
    const total: number = (await isolate.async(new Container(), Unit, { fn })).unit.total();
    const mocked: Db = isolated.mockOf(Db);
    isolated.mockOf(Now).${stub};
    isolated.mockOf('untyped').anything.${stub};
    // @ts-expect-error
    isolated.unit.nope;
    // @ts-expect-error
    isolated.mockOf(Db).url.${stub};
    // @ts-expect-error
    isolate(new Container(), Unit, {});`,
  ]);
  expect(typeErrors(Object.fromEntries(sources))).toEqual(Object.fromEntries(sources.map(([name]) => [name, []])));
});

import { inspect } from 'node:util';
import { Container } from 'tenure-di';
import { autoMock } from 'tenure-di/testing';
import { thrownBy } from '../support/helpers';

test('a method is made when it is first read, and is the same after that', () => {
  const fn = jest.fn(() => jest.fn());
  const mock = autoMock<any>(fn);
  expect(fn).not.toHaveBeenCalled();
  mock.send.mockReturnValue(7);
  expect(mock.send('hi')).toBe(7);
  expect(mock.send).toHaveBeenCalledWith('hi');
  expect(mock.close).not.toBe(mock.send);
  expect(fn.mock.calls).toEqual([[], []]);
});

test('`in` shows the names that it answers to, and no others', () => {
  const mock = autoMock<any>(jest.fn);
  expect(['send', 'then', Symbol.dispose].map((name) => name in mock)).toEqual([true, false, false]);
});

test('a container that builds one has no warning for it', () => {
  const onWarning = jest.fn();
  new Container({ onWarning }).singleton('A', { useFactory: () => autoMock(jest.fn) }).resolve('A');
  expect(onWarning).not.toHaveBeenCalled();
});

test('what is assigned wins, even undefined', () => {
  const mock = Object.assign(autoMock<any>(jest.fn), { url: 'x', port: undefined, [Symbol.dispose]: jest.fn() });
  expect([mock.url, mock.port]).toEqual(['x', undefined]);
  {
    using _ = mock;
  }
  expect(mock[Symbol.dispose]).toHaveBeenCalledTimes(1);
});

test('awaiting, printing and comparing it make no method', async () => {
  const fn = jest.fn(() => jest.fn());
  const mock = autoMock<any>(fn);
  expect(await Promise.resolve(mock)).toBe(mock);
  expect([JSON.stringify(mock), `${mock}`, { ...mock }.send]).toEqual(['{}', '[object Object]', undefined]);
  expect(inspect(mock)).toContain('AutoMock');
  expect({ mock }).toStrictEqual({ mock });
  expect(() => expect(mock).toEqual({ a: 1 })).toThrow('AutoMock');
  expect(fn).not.toHaveBeenCalled();
});

test('it equals no other mock, and prints the same however it was used', () => {
  const [used, fresh] = [autoMock<any>(jest.fn), autoMock<any>(jest.fn)];
  used.send();
  expect(used).not.toEqual(fresh);
  expect(inspect(used)).toBe(inspect(fresh));
});

test('as useValue it is never disposed; from a factory, its dispose() is called', async () => {
  const [borrowed, built] = [autoMock<any>(jest.fn), autoMock<any>(jest.fn)];
  const app = new Container()
    .value('A', 0)
    .override('A', { useValue: borrowed })
    .singleton('B', { useFactory: () => built });
  await Promise.all([app.resolveAsync('A'), app.resolveAsync('B')]);
  await app.dispose();
  expect([borrowed, built].map((mock) => mock.dispose.mock.calls.length)).toEqual([0, 1]);
});

test('a bad fn is explained', () => {
  expect(thrownBy(() => autoMock(undefined as never)).code).toBe('INVALID_ARGUMENT');
  expect(thrownBy(() => autoMock<any>(jest.fn() as never).send).message).toMatch(/gave undefined[^]*Pass jest\.fn/);
});

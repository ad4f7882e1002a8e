import { Consumer, Container, create, keyed, named, type Keyed } from 'tenure-di';
import { isolate } from 'tenure-di/testing';

class Db {
  query() {
    return 'real';
  }
}
class Job {
  constructor(readonly db: Db) {}
}

test('isolate mocks each member of an object of deps', () => {
  const app = new Container().singleton(Db).singleton(Job, { deps: { db: Db }, useFactory: ({ db }) => new Job(db) });
  const { unit, mockOf } = isolate(app, Job, { fn: jest.fn });
  expect(unit.db).toBe(mockOf(Db));
});

test('isolate mocks each member behind keyed', () => {
  class Router {
    constructor(readonly dbOf: Keyed<Db>) {}
  }
  const app = new Container().singleton(named(Db, 'eu'), { useClass: Db }).singleton(Router, { deps: [keyed(Db)] });
  const { unit, mockOf } = isolate(app, Router, { fn: jest.fn });
  expect(unit.dbOf.names).toEqual(['eu']);
  expect(unit.dbOf('eu')).toBe(mockOf(named(Db, 'eu')));
});

test('isolate builds a created class for real, among mocks', () => {
  class Runner {
    constructor(readonly job: Job) {}
  }
  const app = new Container().singleton(Db).singleton(Runner, { deps: [create(Job, { deps: [Db] })] });
  const { unit, mockOf } = isolate(app, Runner, { fn: jest.fn });
  expect(unit.job).toBeInstanceOf(Job);
  expect(unit.job.db).toBe(mockOf(Db));
});

test('isolate gives the unit no Consumer, and no mock of one', () => {
  const app = new Container().transient('log', { deps: [Consumer], useFactory: (consumer) => ({ consumer }) });
  const { unit, mockOf } = isolate(app, 'log', { fn: jest.fn });
  expect(unit).toEqual({ consumer: undefined });
  expect(() => mockOf(Consumer)).toThrow('never mocked');
});

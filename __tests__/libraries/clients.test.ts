// No client here connects. Each is given a socket path in an empty folder, so that none could reach a real server.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { Client, Pool } from 'pg';
import { container, expectOneWarning, warnings } from './watched';

const folder = mkdtempSync(join(tmpdir(), 'tenure-clients-'));
afterAll(() => rmSync(folder, { recursive: true }));

describe('pg', () => {
  const config = { host: folder };

  test.each<[string, () => object]>([
    ['Pool', () => new Pool(config)],
    ['Client', () => new Client(config)],
  ])("a %s is warned of, with dispose: 'end' as the fix", (_, useFactory) => {
    container().singleton('db', { useFactory }).resolve('db');
    expectOneWarning(/^UNCLEAR_DISPOSAL: db has end\(\).*dispose: 'end'/s);
  });

  test('a Pool that is registered as a class is warned of before it is built', () => {
    container()
      .value('config', config)
      .singleton(Pool, { deps: ['config'] })
      .validate();
    expectOneWarning(/^UNCLEAR_DISPOSAL: \w+ has end\(\)/);
  });

  test("dispose: 'end' ends a pool once, though a proxy wraps it", async () => {
    const app = container()
      .singleton(Pool, { useFactory: () => new Pool(config), dispose: 'end' })
      .decorate(Pool, { useFactory: (pool) => new Proxy(pool, {}) });
    const pool = app.resolve(Pool);
    // A second `end` would reject.
    await app.dispose();
    expect([pool.ended, warnings]).toEqual([true, []]);
  });
});

describe('ioredis', () => {
  const options = { path: join(folder, 'redis.sock'), lazyConnect: true, retryStrategy: () => null };

  test("a client is warned of, with dispose: 'quit' as the fix, and stays unconnected", () => {
    const redis = container()
      .singleton(Redis, { useFactory: () => new Redis(options) })
      .resolve(Redis);
    expectOneWarning(/^UNCLEAR_DISPOSAL: \w+ has quit\(\).*dispose: 'quit'/s);
    expect(redis.status).toBe('wait');
  });

  test("dispose: 'disconnect' ends it", async () => {
    const app = container().singleton(Redis, { useFactory: () => new Redis(options), dispose: 'disconnect' });
    const redis = app.resolve(Redis);
    await app.dispose();
    expect([redis.status, warnings]).toEqual(['end', []]);
  });

  test('a duplicate is a second connection, and is warned of as left open', () => {
    container()
      .singleton(Redis, { useFactory: () => new Redis(options), dispose: 'disconnect' })
      .singleton('subscriber', { deps: [Redis], useFactory: (redis) => redis.duplicate() })
      .resolve('subscriber');
    expectOneWarning(/subscriber has quit\(\)/);
  });

  test('a subclass that gives its own options is quiet', async () => {
    class Cache extends Redis {
      constructor() {
        super(options);
      }
    }
    const app = container().singleton(Cache, { dispose: 'disconnect' }).validate();
    const cache = app.resolve(Cache);
    await app.dispose();
    expect([cache.status, warnings]).toEqual(['end', []]);
  });

  test('a subclass that inherits the constructor is warned of, until deps says what it gets', () => {
    class Cache extends Redis {}
    container().singleton(Cache, { deps: [], dispose: 'disconnect' });
    expect(warnings).toEqual([]);
    container().singleton(Cache, { dispose: 'disconnect' });
    expectOneWarning(/^SUSPECT_REGISTRATION: Cache inherits the constructor.*deps: \[\]/s);
  });
});

import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { request } from 'node:http';
import { Database } from 'node-sqlite3-wasm';
import { requestsClosed } from 'tenure-di/testing';
import { createApp } from '../../samples/orders/app';
import { Payments } from '../../samples/orders/payments';
import { Server } from '../../samples/orders/server';
import { TempFolder } from '../../samples/temp-folder';
import { gate } from '../support/helpers';
import { CLEAN_EXIT, launch } from './launch';

const SHUTDOWN = `Shutdown
  the container owns  TempFolder, Pool, Server
  outcome             succeeded
  disposed            Server, then Pool, then TempFolder
`;

function journal(title: string, outcome: string): string {
  return `${title}
  borrowed            User
  the container owns  Pool
  the request owns    Connection, Transaction, OrderStore
  outcome             ${outcome}
  disposed            OrderStore, then Transaction, then Connection
`;
}

async function send(method: string, url: string, user?: string): Promise<[number, any]> {
  const response = await fetch(url, { method, headers: user ? { 'x-user': user } : {} });
  return [response.status, JSON.parse(await response.text())];
}

test('the demo leaves no row of the failed orders, tells who owned what, and exits by itself', async () => {
  const { stdout, ...exit } = await launch('orders').ended;
  expect(exit).toEqual(CLEAN_EXIT);
  // The four run at once, so their journals come in any order.
  expect(stdout).toContain(journal('ada: POST /orders?item=tea&item=scones', 'succeeded'));
  expect(stdout).toContain(journal('bob: POST /orders?item=tea&item=samovar', 'failed'));
  expect(stdout).toContain(journal('cleo: POST /orders?item=teapot', 'succeeded'));
  expect(stdout).toContain(journal('dan: POST /orders?item=tea&item=cake', 'failed'));
  expect(stdout.slice(stdout.indexOf('Replies'))).toBe(`Replies
  ada   200 {"paid":8}
  bob   402 {"error":"a payment of 903 was declined"}
  cleo  200 {"paid":40}
  dan   409 {"error":"not saved: FOREIGN KEY constraint failed"}

Rows in the database
  ada   tea, scones
  bob   (none)
  cleo  teapot
  dan   (none)

${SHUTDOWN}
`);
});

test.each(['SIGINT', 'SIGTERM'] as const)('--serve stays up until %s, then shuts down cleanly', async (signal) => {
  const { child, ended, printed } = launch('orders', ['--serve'], { PORT: '0' });
  try {
    const url = await printed(/http:\/\/127\.0\.0\.1:\d+(?= until)/);
    expect(await send('POST', `${url}/orders?item=tea`, 'ada')).toEqual([200, { paid: 3 }]);
    expect(await send('GET', `${url}/orders`, 'ada')).toEqual([200, { items: ['tea'] }]);
  } finally {
    child.kill(signal);
  }
  expect(await ended).toEqual({ ...CLEAN_EXIT, stdout: expect.stringContaining(SHUTDOWN) });
});

describe('the service', () => {
  beforeEach(() => jest.spyOn(console, 'log').mockImplementation());
  afterEach(() => jest.restoreAllMocks());

  async function start(charge?: Payments['charge']) {
    const app = createApp(0);
    if (charge) app.override(Payments, { useValue: { charge } });
    await app.start();
    return app;
  }

  test('has committed by the time that it replies', async () => {
    await using app = await start();
    await send('POST', `${app.resolve(Server).url}/orders?item=tea`, 'ada');
    const outside = app.adopt(new Database(app.resolve(TempFolder).file('orders.db')), (it) => it.close());
    expect(outside.all('SELECT * FROM orders')).toEqual([{ user: 'ada', item: 'tea' }]);
  });

  test('replies 409 if the database refuses the commit, and keeps none of the order', async () => {
    await using app = await start();
    const { url } = app.resolve(Server);
    expect(await send('POST', `${url}/orders?item=tea&item=cake`, 'ada')).toEqual([
      409,
      { error: 'not saved: FOREIGN KEY constraint failed' },
    ]);
    expect(await send('POST', `${url}/orders?item=scones`, 'ada')).toEqual([200, { paid: 5 }]);
    expect(await send('GET', `${url}/orders`, 'ada')).toEqual([200, { items: ['scones'] }]);
  });

  test('rolls back a declined order, and unlocks the database', async () => {
    await using app = await start();
    expect((await send('POST', `${app.resolve(Server).url}/orders?item=samovar`, 'bob'))[0]).toBe(402);
    await requestsClosed(app);
    const outside = app.adopt(new Database(app.resolve(TempFolder).file('orders.db')), (it) => it.close());
    expect(outside.all('SELECT * FROM orders')).toEqual([]);
  });

  test('replies 500 if the commit fails otherwise, and the connection serves the next request', async () => {
    const error = jest.spyOn(console, 'error').mockImplementation();
    await using app = await start();
    const { url } = app.resolve(Server);
    const { exec } = Database.prototype;
    const failing = jest.spyOn(Database.prototype, 'exec').mockImplementation(function (this: Database, sql) {
      if (sql === 'COMMIT') throw new Error('disk full');
      exec.call(this, sql);
    });
    expect(await send('POST', `${url}/orders?item=tea`, 'ada')).toEqual([500, { error: 'something went wrong' }]);
    expect(error).toHaveBeenCalledWith(expect.objectContaining({ code: 'DISPOSAL_FAILED' }));
    failing.mockRestore();
    expect(await send('GET', `${url}/orders`, 'ada')).toEqual([200, { items: [] }]);
  });

  test('keeps apart many more requests than it has connections', async () => {
    await using app = await start();
    const { url } = app.resolve(Server);
    const users = Array.from({ length: 12 }, (_, i) => ({ name: `user${i}`, fails: i % 3 === 0 }));
    const replies = await Promise.all(
      users.map(({ name, fails }) => send('POST', `${url}/orders?item=tea&item=${fails ? 'samovar' : 'scones'}`, name)),
    );
    expect(replies.map(([status]) => status)).toEqual(users.map(({ fails }) => (fails ? 402 : 200)));
    for (const { name, fails } of users) {
      expect(await send('GET', `${url}/orders`, name)).toEqual([200, { items: fails ? [] : ['tea', 'scones'] }]);
    }
  });

  test('refuses bad requests, and keeps nothing of them', async () => {
    await using app = await start();
    const { url } = app.resolve(Server);
    expect((await send('POST', `${url}/orders?item=tea`))[0]).toBe(401);
    expect((await send('GET', `${url}/elsewhere`, 'ada'))[0]).toBe(404);
    expect((await send('POST', `${url}/orders`, 'ada'))[0]).toBe(400);
    expect((await send('POST', `${url}/orders?item=tea&item=coffee`, 'ada'))[0]).toBe(400);
    expect(await send('GET', `${url}/orders`, 'ada')).toEqual([200, { items: [] }]);
  });

  test('keeps nothing of an order whose client hangs up', async () => {
    const [charging, charged, hungUp] = [gate(), gate(), gate()];
    await using app = await start(() => (charging.open(), charged.promise));
    const { url } = app.resolve(Server);
    const watch = (message: any) => message.response.on('close', hungUp.open);
    subscribe('http.server.request.start', watch);
    const order = request(`${url}/orders?item=tea`, { method: 'POST', headers: { 'x-user': 'ada' } });
    order.on('error', () => {}).end();
    await charging.promise;
    unsubscribe('http.server.request.start', watch);
    order.destroy();
    await hungUp.promise;
    charged.open();
    await requestsClosed(app);
    expect(await send('GET', `${url}/orders`, 'ada')).toEqual([200, { items: [] }]);
  });

  test('finishes an order that is under way when shutdown begins', async () => {
    const [charging, charged] = [gate(), gate()];
    await using app = await start(() => (charging.open(), charged.promise));
    const reply = send('POST', `${app.resolve(Server).url}/orders?item=tea`, 'ada');
    await charging.promise;
    const shutdown = app.dispose();
    charged.open();
    expect(await reply).toEqual([200, { paid: 3 }]);
    await shutdown;
  });
});

import { MessageChannel } from 'node:worker_threads';
import { createTRPCClient, httpLink } from '@trpc/client';
import { initTRPC } from '@trpc/server';
import { fetchRequestHandler } from '@trpc/server/adapters/fetch';
import { expose, releaseProxy, wrap, type Endpoint } from 'comlink';
import { container, warnings } from './watched';

/** Serves one request that uses the stub inside a transaction. Gives the answer, and what the transaction was told. */
async function serve(provider: object, use: (api: any) => Promise<unknown>): Promise<unknown[]> {
  const outcomes: string[] = [];
  const app = container()
    .scoped('transaction', { useFactory: () => ({}), dispose: (_, { status }) => outcomes.push(status) })
    .scoped('api', { deps: ['transaction'], ...(provider as { useFactory(): unknown }) });
  return [await app.withScope((scope) => use(scope.resolve('api'))), ...outcomes];
}

describe('a tRPC client', () => {
  const t = initTRPC.create();
  const router = t.router({ users: t.router({ count: t.procedure.query(() => 7) }) });
  let paths: string[];
  beforeEach(() => (paths = []));

  // The router is called in place of the network.
  const fetch = (url: any, init: any) => {
    paths.push(new URL(url).pathname);
    return fetchRequestHandler({ endpoint: '/', router, req: new Request(url, init) });
  };
  const connect = () => createTRPCClient<typeof router>({ links: [httpLink({ url: 'http://api.invalid', fetch })] });

  test.each<[string, () => unknown, (api: any) => Promise<unknown>]>([
    ['whole', connect, (api) => api.users.count.query()],
    ['one router of it', () => connect().users, (users) => users.count.query()],
    ['as a caller on the server', () => router.createCaller({}), (api) => api.users.count()],
  ])('is sent no dispose, and the request commits: %s', async (_, useFactory, use) => {
    expect(await serve({ useFactory }, use)).toEqual([7, 'succeeded']);
    expect([paths.filter((path) => path !== '/users.count'), warnings]).toEqual([[], []]);
  });
});

describe('a Comlink proxy', () => {
  let channel: MessageChannel;
  let messages: string[];
  beforeEach(() => {
    channel = new MessageChannel();
    messages = [];
    channel.port1.on('message', ({ type, path = [] }) => messages.push([type, ...path].join(' ')));
    expose({ count: () => 7 }, channel.port1 as unknown as Endpoint);
  });
  afterEach(() => channel.port1.close());

  const useFactory = () => wrap<{ count(): number }>(channel.port2 as unknown as Endpoint);

  test('is sent no dispose, and the request commits', async () => {
    expect(await serve({ useFactory }, (api) => api.count())).toEqual([7, 'succeeded']);
    expect([messages, warnings]).toEqual([['APPLY count'], []]);
  });

  test('is released by dispose: releaseProxy', async () => {
    const closed = new Promise((resolve) => channel.port1.once('close', resolve));
    expect(await serve({ useFactory, dispose: releaseProxy }, (api) => api.count())).toEqual([7, 'succeeded']);
    await closed;
    expect(messages).toEqual(['APPLY count', 'RELEASE']);
  });
});

import { Container, owned, type Scope } from 'tenure-di';
import { requestsClosed } from 'tenure-di/testing';
import { gate, rejectionOf } from '../support/helpers';
import { frameworks, type App } from './frameworks';
import { connect, listen, pause, world } from './harness';

const refused = new Error('FOREIGN KEY constraint failed');
const failToCommit = () => Promise.reject(refused);
const answer = (scope: Scope) => (connect(scope), 'saved');
async function* chunks(scope: Scope) {
  connect(scope);
  yield 'first,';
  await pause();
  yield 'second';
}

/** Whether the promise has settled once the server has had time to react. */
async function hasSettled(promise: Promise<unknown>) {
  const settled = promise.then(
    () => true,
    () => true,
  );
  return Promise.race([settled, pause().then(() => false)]);
}

describe.each(frameworks)('$name', ({ build }) => {
  async function start(app: App, onDispose?: () => unknown) {
    const made = world(onDispose);
    const server = await build(made.container, { hangUpTimeout: Infinity, commit: true, ...app });
    return { ...made, client: await listen(server) };
  }

  test.each<[string, string, Partial<App>, string]>([
    ['a whole body', 'GET', { status: 201 }, 'saved'],
    ['a redirect', 'GET', { status: 303, headers: { location: '/next' } }, 'saved'],
    ['the head alone', 'HEAD', {}, ''],
    ['the end of a stream', 'GET', { handler: chunks }, 'first,second'],
    [
      'the last byte of a declared length',
      'GET',
      { handler: chunks, headers: { 'content-length': '12' } },
      'first,second',
    ],
  ])('%s waits until the scope has closed as succeeded', async (_case, method, app, body) => {
    const commit = gate();
    const { client, closed, warnings } = await start({ handler: answer, ...app }, () => commit.promise);
    const reply = client.get('/', { method });
    expect(await closed).toEqual({ status: 'succeeded' });
    expect(await hasSettled(reply)).toBe(false);
    commit.open();
    expect(await reply).toMatchObject({ status: app.status ?? 200, body, headers: app.headers ?? {} });
    expect(warnings).toEqual([]);
  });

  test('a stream flows while its scope is open', async () => {
    const more = gate();
    const { client, expectOpen } = await start({
      async *handler(scope) {
        connect(scope);
        yield 'first';
        await more.promise;
      },
    });
    expect(await client.begin().firstChunk).toBe('first');
    await expectOpen();
    more.open();
  });

  test.each([
    [400, true, 'failed'],
    [500, true, 'failed'],
    [422, (status: number) => status < 500, 'succeeded'],
    [302, (status: number) => status < 300, 'failed'],
  ])('status %i, with commit %p, is %s', async (status, commit, outcome) => {
    const { client, connections } = await start({ handler: answer, status, commit });
    expect(await client.get()).toMatchObject({ status, body: 'saved' });
    expect(connections[0].outcomes).toEqual([{ status: outcome }]);
  });

  test.each([
    ['throws', () => JSON.parse('{')],
    ['is async', async () => false],
  ])('a commit function that %s fails the request', async (_case, commit) => {
    const { client, closed } = await start({ handler: answer, commit: commit as () => boolean });
    expect((await client.get()).status).toBe(500);
    expect((await closed).status).toBe('failed');
  });

  test('a throw fails the scope, though error handling has made a good reply of it', async () => {
    const error = new Error('sold out');
    const { client, closed } = await start({
      handler: (scope) => (connect(scope), Promise.reject(error)),
      answerError: () => [200, 'sorry'],
    });
    expect(await client.get()).toMatchObject({ status: 200, body: 'sorry' });
    expect(await closed).toEqual({ status: 'failed', error });
  });

  test("a commit that fails is answered by error handling, with nothing of the handler's", async () => {
    const onError = jest.fn();
    const { client, container, warnings } = await start(
      {
        handler: answer,
        status: 201,
        headers: { 'set-cookie': 'order=1', location: '/orders/1' },
        answerError: (error) => [409, `${error.code}: ${error.errors[0].message}`],
        onError,
      },
      failToCommit,
    );
    const { status, body, headers } = await client.get();
    expect([status, body]).toEqual([409, 'DISPOSAL_FAILED: FOREIGN KEY constraint failed']);
    expect([headers['set-cookie'], headers.location]).toEqual([undefined, undefined]);
    await requestsClosed(container);
    expect([onError.mock.calls, warnings]).toEqual([[], []]);
  });

  test.each(['GET', 'HEAD'])("the framework's own error handling answers a failed %s with 500", async (method) => {
    const { client } = await start({ handler: answer, headers: { location: '/orders/1' } }, failToCommit);
    const { status, body, headers } = await client.get('/', { method });
    expect([status, body.includes('saved'), headers.location]).toEqual([500, false, undefined]);
  });

  test.each<Record<string, string>>([{}, { 'content-length': '12' }])(
    'a commit that fails after a stream with headers %j cuts the connection, and goes to onError',
    async (headers) => {
      const onError = jest.fn();
      const { client, container } = await start({ handler: chunks, headers, onError }, failToCommit);
      await rejectionOf(client.get());
      await requestsClosed(container);
      expect(onError.mock.calls.map(([error]) => error.errors)).toEqual([[refused]]);
    },
  );

  test('a rollback that fails leaves the bad reply alone, and goes to onError', async () => {
    const onError = jest.fn();
    const { client, container } = await start({ handler: answer, status: 404, onError }, failToCommit);
    expect(await client.get()).toMatchObject({ status: 404, body: 'saved' });
    await requestsClosed(container);
    expect(onError.mock.calls.map(([error]) => error.errors)).toEqual([[refused]]);
  });

  test('a stream that fails is rolled back, with its own error', async () => {
    const error = new Error('disk');
    const { client, closed } = await start({
      async *handler(scope) {
        yield* chunks(scope);
        throw error;
      },
    });
    client.begin();
    expect(await closed).toEqual({ status: 'failed', error });
  });

  test('a client that leaves before the reply is rolled back', async () => {
    const resume = gate<string>();
    const { client, opened, closed, expectOpen } = await start({ handler: (s) => (connect(s), resume.promise) });
    const call = client.begin();
    await opened;
    await call.hangUp();
    await expectOpen();
    resume.open('late');
    expect((await closed).status).toBe('failed');
  });

  test.each(['stays', 'leaves'])('a lease delays the commit and the reply, for a client that %s', async (stays) => {
    let lease!: Disposable;
    const { client, closed, opened, expectOpen } = await start({ handler: (s) => ((lease = s.retain()), answer(s)) });
    const call = client.begin();
    await opened;
    expect(await hasSettled(call.firstChunk)).toBe(false);
    if (stays === 'leaves') await call.hangUp();
    await expectOpen();
    lease[Symbol.dispose]();
    expect((await closed).status).toBe(stays === 'leaves' ? 'failed' : 'succeeded');
    if (stays === 'stays') expect(await call.firstChunk).toBe('saved');
  });

  test.each([
    ['unknown', 500],
    ['failed', 500],
    ['succeeded', 200],
  ] as const)('a handler that closes its scope as %s is answered with %i', async (status, expected) => {
    const { client } = await start({ handler: (scope) => scope.dispose({ outcome: { status } }).then(() => 'saved') });
    expect((await client.get()).status).toBe(expected);
  });

  test('a request that a shutdown has rolled back gets 503', async () => {
    const resume = gate<string>();
    const { client, container, opened } = await start({ handler: (scope) => (connect(scope), resume.promise) });
    const reply = client.get();
    await opened;
    await container.dispose();
    resume.open('saved');
    expect((await reply).status).toBe(503);
  });

  test('requestsClosed waits for the disposers of a request that has been answered', async () => {
    const disposer = gate();
    const { client, container } = await start({ handler: answer, commit: false }, () => disposer.promise);
    await client.get();
    const closed = requestsClosed(container);
    expect(await hasSettled(closed)).toBe(false);
    disposer.open();
    await closed;
  });

  describe('without commit', () => {
    async function warningsOf(app: Partial<App>) {
      const warnings: { code: string; message: string }[] = [];
      const container = new Container({ onWarning: (warning) => warnings.push(warning) })
        .scoped('Tx', { useFactory: () => ({}), dispose: (_tx, _outcome) => {} })
        .scoped('Log', { useFactory: () => ({}), dispose: (_log) => {} });
      const client = await listen(await build(container, { handler: (s) => (s.resolve('Tx'), 'ok'), ...app }));
      await client.get();
      await client.get();
      await requestsClosed(container);
      return warnings;
    }

    test.each<[string, (scope: Scope) => unknown]>([
      ['Tx', (scope) => scope.resolve('Tx')],
      ['Tx', (scope) => scope.resolve(owned('Tx'))],
      ['publish', (scope) => scope.defer(function publish(_outcome) {})],
    ])('a good reply warns once of %s, which takes the outcome', async (name, use) => {
      expect(await warningsOf({ handler: (scope) => (use(scope), 'ok') })).toMatchObject([
        { code: 'NOT_COMMITTED', message: expect.stringMatching(new RegExp(`${name}.*commit: true`, 's')) },
      ]);
    });

    test.each<[string, Partial<App>]>([
      ['commit: false', { commit: false }],
      ['a bad reply', { status: 404 }],
      ['a disposer that ignores the outcome', { handler: (scope) => (scope.resolve('Log'), 'ok') }],
      ['work in a scope of its own', { handler: (scope) => scope.withScope((work) => (work.resolve('Tx'), 'ok')) }],
    ])('%s gets no warning', async (_case, app) => {
      expect(await warningsOf(app)).toEqual([]);
    });
  });
});

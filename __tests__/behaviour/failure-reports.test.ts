import { factory, lazy, optional, owned, Scope, type Container } from 'tenure-di';
import { A, B, boom, container, expectRejection, expectThrow, rejectionOf, throwing, turn } from './parts';

describe('a message of several lines', () => {
  const lines = ['Invalid options:', '- port must be a number', '- host is required'];
  const fail = throwing(new Error(lines.join('\n')));
  const missingFrom = ({ message }: Error) => lines.filter((line) => !message.includes(line));

  test('is kept whole from a constructor or factory', () => {
    const app = container()
      .singleton(B, { useFactory: fail })
      .singleton(A, { deps: [B] });
    expect(missingFrom(expectThrow(() => app.resolve(A), 'CONSTRUCTION_FAILED'))).toEqual([]);
  });

  test('is kept whole from an init under start', async () => {
    const started = container().singleton(A, { init: fail }).start();
    expect(missingFrom(await expectRejection(started, 'CONSTRUCTION_FAILED'))).toEqual([]);
  });

  test('is kept whole from a disposer', async () => {
    const app = container();
    app.defer(fail);
    expect(missingFrom(await expectRejection(app.dispose(), 'DISPOSAL_FAILED'))).toEqual([]);
  });
});

describe("an async failure's stack", () => {
  const failing = { useAsyncFactory: () => turn().then(throwing()) };
  const setUp = () =>
    container()
      .singleton('pool', failing)
      .transient('job', { deps: ['pool'], useFactory: () => ({}) })
      .transient('sync', { useFactory: throwing() });

  test.each<[string, (app: Container) => Promise<unknown>]>([
    ['resolveAsync', (app) => app.resolveAsync('pool')],
    ['resolveAsync of a consumer', (app) => app.createScope().resolveAsync('job')],
    ['resolveAsync of what fails at once', (app) => app.resolveAsync('sync')],
    ['resolveAsync of a handle', (app) => app.resolveAsync(owned('job'))],
    ["a lazy's async", (app) => app.resolve(lazy('job')).async()],
    ["a factory's async", (app) => app.resolve(factory('job')).async()],
    ['start', (app) => app.start()],
  ])('shows who called %s', async (_, call) => {
    async function handleOrder() {
      await call(setUp());
    }
    const error = await expectRejection(handleOrder(), 'CONSTRUCTION_FAILED');
    expect(error.stack).toContain('handleOrder');
    expect(error.cause).toBe(boom);
  });

  test('shows each of two callers that wait for one build, and not the other', async () => {
    const app = setUp();
    const firstCaller = async () => void (await app.resolveAsync('pool'));
    const secondCaller = async () => void (await app.resolveAsync('pool'));
    const errors = await Promise.all([firstCaller(), secondCaller()].map(rejectionOf));
    expect(errors.map(({ stack }) => stack!.match(/\w+Caller/g))).toEqual([['firstCaller'], ['secondCaller']]);
  });
});

describe('CONTAINER_SEALED', () => {
  test.each<[string, (app: Container) => unknown]>([
    ['resolve(A)', (app) => app.resolve(A)],
    ['resolve(A)', (app) => app.resolve(optional(A))],
    ['resolveAsync(A)', (app) => app.resolveAsync(A)],
    ['createScope()', (app) => app.createScope()],
    ['withScope()', (app) => app.withScope(() => {})],
    ['createChild()', (app) => app.createChild()],
    ['start()', (app) => app.start()],
  ])('says that %s came first', async (call, seal) => {
    const app = container().singleton(A);
    await seal(app);
    app.resolve(Scope);
    expect(expectThrow(() => app.singleton(B), 'CONTAINER_SEALED').message).toContain(`${call} has sealed`);
  });

  test.each<[string, (app: Container) => unknown]>([
    ['B', (app) => app.scoped(B)],
    ['port', (app) => app.value('port', 80)],
    ['other', (app) => app.alias('other', A)],
    ['user', (app) => app.supplied('user')],
    ['A', (app) => app.override(A, { useClass: B })],
    ['A', (app) => app.decorate(A, { useClass: B })],
    ['billing', (app) => app.use(function billing() {})],
  ])('names the refused %s', (name, change) => {
    const app = container().singleton(A);
    app.createScope();
    expect(expectThrow(() => change(app), 'CONTAINER_SEALED', [name]).message).toMatch(new RegExp(`^${name} cannot`));
  });
});

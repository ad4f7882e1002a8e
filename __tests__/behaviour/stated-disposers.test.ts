import { Writable } from 'node:stream';
import { withAdvice } from '../support/production';
import {
  boom,
  container,
  declared,
  disposed,
  expectRejection,
  expectThrow,
  gate,
  isPending,
  LIFETIMES,
  resource,
  throwing,
  turn,
  warnings,
} from './parts';

class Pool {
  readonly calls: unknown[][] = [];
  end(...args: unknown[]): void {
    this.calls.push(args);
  }
}

describe("dispose with a method's name", () => {
  test.each(LIFETIMES)('calls that method of a %s once, on the instance and with no arguments', async (lifetime) => {
    const app = container().use(declared(lifetime, Pool, { dispose: 'end' }));
    const pool = await app.withScope((scope) => scope.resolve(Pool));
    await app.dispose();
    expect([pool.calls, warnings]).toEqual([[[]], []]);
  });

  test('works for an async factory, a value, a wrapper, an override and adopt', async () => {
    const [value, adopted, inner] = [new Pool(), new Pool(), new Pool()];
    const app = container()
      .singleton('async', { useAsyncFactory: async () => new Pool(), dispose: 'end' })
      .value('value', value, { dispose: 'end' })
      .value('wrapped', inner)
      .decorate('wrapped', { useFactory: () => new Pool(), dispose: 'end' })
      .singleton('overridden', { useFactory: () => 0 })
      .override('overridden', { useClass: Pool, dispose: 'end' });
    app.adopt(adopted, 'end');
    const built = await Promise.all(['async', 'wrapped', 'overridden'].map((key) => app.resolveAsync(key)));
    await app.dispose();
    expect([...built, value, adopted, inner].map((pool) => pool.calls.length)).toEqual([1, 1, 1, 1, 1, 0]);
  });

  test("takes the place of the instance's own disposer, and may be a symbol", async () => {
    const stop = Symbol('stop');
    const useFactory = () => ({ ...resource('own'), [stop]: () => void disposed.push('stop') });
    const app = container().singleton('job', { useFactory, dispose: stop });
    app.resolve('job');
    await app.dispose();
    expect(disposed).toEqual(['stop']);
  });

  test('is awaited before what the instance uses is disposed', async () => {
    const ended = gate();
    const app = container()
      .singleton('log', { useFactory: () => resource('log') })
      .singleton('pool', { deps: ['log'], useFactory: () => ({ end: () => ended.promise }), dispose: 'end' });
    app.resolve('pool');
    const closed = app.dispose();
    expect([await isPending(closed), disposed]).toEqual([true, []]);
    ended.open();
    await closed;
    expect(disposed).toEqual(['log']);
  });

  test('reports what the method throws', async () => {
    const app = container().singleton('pool', { useFactory: () => ({ end: throwing() }), dispose: 'end' });
    app.resolve('pool');
    expect((await expectRejection(app.dispose(), 'DISPOSAL_FAILED')).errors).toEqual([boom]);
  });

  test('makes disposeSync refuse an async method, with nothing disposed', () => {
    const app = container().singleton('pool', { useFactory: () => ({ async end() {} }), dispose: 'end' });
    app.resolve('pool');
    expectThrow(() => app.disposeSync(), 'ASYNC_REQUIRED');
    expect(app.disposed).toBe(false);
  });

  test('fails the build, and not the shutdown, if there is no such method', () => {
    const app = container().singleton('pool', { useFactory: (): any => new Pool(), dispose: 'close' });
    const { message } = expectThrow(() => app.resolve('pool'), 'CONSTRUCTION_FAILED', ['pool']);
    expect(message).toContain("dispose: 'close'");
  });

  test.each([undefined, null])('has nothing to end where a factory gives %p', async (nothing) => {
    const app = container().singleton('pool', { useFactory: (): any => nothing, dispose: 'end' });
    expect(app.resolve('pool')).toBe(nothing);
    await expect(app.dispose()).resolves.toBeUndefined();
  });

  test('waits for a stream to flush, and reports a write that fails meanwhile', async () => {
    const written = gate();
    const useFactory = () => new Writable({ write: (_, __, done) => void written.promise.then(() => done(), done) });
    const app = container().singleton('log', { useFactory, dispose: 'end' });
    app.resolve('log').write('line');
    const closed = app.dispose();
    expect(await isPending(closed)).toBe(true);
    written.fail(boom);
    expect((await expectRejection(closed, 'DISPOSAL_FAILED')).errors).toEqual([boom]);
  });

  test.each<[string, (stream: Writable, finishWrite: () => void) => unknown]>([
    ['flushes and stays open', (_, finishWrite) => finishWrite()],
    ['is destroyed before it has flushed', (stream) => stream.destroy()],
  ])('stops waiting for a stream that %s', async (_, end) => {
    let finishWrite;
    const stream = new Writable({ autoDestroy: false, write: (_, __, done) => void (finishWrite = done) });
    stream.write('line');
    const closed = container().value('log', stream, { dispose: 'end' }).dispose();
    expect(await isPending(closed)).toBe(true);
    end(stream, finishWrite);
    expect(await isPending(closed)).toBe(false);
  });

  test.each<[string, (stream: Writable) => unknown]>([
    ['has flushed already', (stream) => stream.end()],
    ['was destroyed as it ended', (stream) => stream.end('line').destroy()],
  ])('does not wait for a stream that %s', async (_, prepare) => {
    const stream = new Writable({ autoDestroy: false, write: () => {} });
    prepare(stream);
    await turn();
    expect(() => container().value('log', stream, { dispose: 'end' }).disposeSync()).not.toThrow();
  });

  test('does not take a method that gives its object back for the end of a stream', () => {
    const server = { close: () => (disposed.push('server'), server) };
    container().value('server', server, { dispose: 'close' }).disposeSync();
    expect(disposed).toEqual(['server']);
  });

  test('may be a symbol for adopt, which refuses what has no such method and what is no name', () => {
    const close = Symbol('close');
    const app = container();
    app.adopt({ [close]: () => disposed.push('closed') }, close);
    expect(expectThrow(() => app.adopt(null, 'close'), 'INVALID_ARGUMENT').message).toContain('no method "close"');
    expect(expectThrow(() => app.adopt({}, 5), 'INVALID_ARGUMENT').message).toMatch(/^The disposer /);
    app.disposeSync();
    expect(disposed).toEqual(['closed']);
  });
});

describe('dispose: true', () => {
  test.each(LIFETIMES)("calls a %s's own disposer once", async (lifetime) => {
    const app = container().use(declared(lifetime, 'file', { useFactory: () => resource('file'), dispose: true }));
    await app.withScope((scope) => scope.resolve('file'));
    await app.dispose();
    expect(disposed).toEqual(['file']);
  });

  test('fails the build of what has no disposer', () => {
    const app = container().singleton(Pool, { dispose: true });
    const { message } = expectThrow(() => app.resolve(Pool), 'CONSTRUCTION_FAILED');
    expect(message).toBe(
      withAdvice(
        'Pool has dispose: true, but its instance has no disposer.',
        'Name a method that it has, or give a function: dispose: (it) => it.close().',
      ),
    );
  });

  test('does not take what is owned or borrowed already', async () => {
    const app = container()
      .value('borrowed', resource('borrowed'))
      .singleton('owned', { useFactory: () => resource('owned') })
      .scoped('a', { deps: ['borrowed'], useFactory: (it) => it, dispose: true })
      .scoped('b', { deps: ['owned'], useFactory: (it) => it, dispose: true });
    await app.withScope((scope) => [scope.resolve('a'), scope.resolve('b')]);
    expect(disposed).toEqual([]);
    await app.dispose();
    expect(disposed).toEqual(['owned']);
  });
});

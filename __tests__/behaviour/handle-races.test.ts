/** Handles that end, or whose scopes close, while someone else is waiting for them. */
import { factory, owned, shared } from 'tenure-di';
import { A, after, B, container, disposed, expectRejection, gate, Id, Part, turn } from './parts';

test('a handle prints as one', () => {
  expect(String(container().scoped(A).resolve(owned(A)))).toBe('[object Handle]');
});

describe('two calls that wait for one shared instance', () => {
  function waitingFor(ready: Promise<void>) {
    return container()
      .supplied(Id)
      .scoped(A, { useAsyncFactory: after(ready, A) });
  }

  test('keep it, though the scope of the first has given up waiting', async () => {
    const { promise, open } = gate();
    const app = waitingFor(promise);
    const [early, late] = [app.createScope(), app.createScope()];
    const first = early.resolve(shared(A, Id)).async(1);
    const second = late.resolve(shared(A, Id)).async(1);
    first.catch(() => {});
    await early.dispose({ timeout: 0 }).catch(() => {});
    open();
    expect([(await second).value.label, disposed]).toEqual(['A', []]);
    await late.dispose();
    expect(disposed).toEqual(['A']);
  });

  test('are both refused if the container closes first', async () => {
    const { promise, open } = gate();
    const app = waitingFor(promise);
    const get = app.resolve(shared(A, Id));
    const refusals = [1, 1].map((id) => expectRejection(get.async(id), 'SCOPE_DISPOSED'));
    const closed = app.dispose();
    open();
    await Promise.all([...refusals, closed]);
    expect(disposed).toEqual(['A']);
  });
});

test('an id whose last instance is still closing gets a new one', async () => {
  const app = container().supplied(Id).scoped(A);
  const get = app.resolve(shared(A, Id));
  const first = get(1);
  const lease = app.ownerOf(first.value)!.retain();
  const closed = first.dispose();
  expect(get(1).value.label).toBe('A2');
  lease.release();
  await closed;
  expect(disposed).toEqual(['A']);
});

test('shared instances that hold each other can give their handles up in their disposers', async () => {
  class Peer extends Part {
    other;

    async [Symbol.asyncDispose]() {
      await this.other.dispose();
      this.dispose();
    }
  }
  const app = container()
    .supplied(Id)
    .scoped(Peer, { deps: [shared(Peer, Id)] });
  const get = app.resolve(shared(Peer, Id));
  const [one, two] = [get(1), get(2)];
  const [first, second] = [one.value, two.value];
  first.other = first.deps[0](2);
  second.other = second.deps[0](1);
  await Promise.all([one.dispose(), two.dispose()]);
  await first.other.dispose();
  await turn();
  expect(disposed.toSorted()).toEqual(['Peer', 'Peer2']);
});

test('a handle that was moved does not end with the failed holder of its factory', () => {
  const app = container().scoped(A);
  let handle;
  app.scoped(B, {
    deps: [factory(owned(A))],
    useFactory(make) {
      handle = scope.transfer(make(), app);
      throw new Error('B fails');
    },
  });
  const scope = app.createScope();
  expect(() => scope.resolve(B)).toThrow('B fails');
  expect([handle.value.label, disposed]).toEqual(['A', []]);
});

test('an adopted object can be moved to a scope that is waiting for a lease', async () => {
  const app = container();
  const [from, to] = [app.createScope(), app.createScope()];
  const lease = to.retain();
  const closed = to.dispose();
  from.transfer(from.adopt(new A()), to);
  lease.release();
  await closed;
  expect(disposed).toEqual(['A']);
});

test('moving what another scope owns is refused in those words', () => {
  const app = container();
  const thing = app.adopt(new A());
  expect(() => app.createScope().transfer(thing, app)).toThrow('belongs to the container, and cannot be moved.');
});

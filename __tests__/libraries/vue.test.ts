import { owned, type Owned, type Scope } from 'tenure-di';
import { reactive, readonly, ref, watchEffect } from 'vue';
import { container, warnings } from './watched';

class Cart {
  items = 0;
  readonly dispose = jest.fn();
}

describe.each<[string, <T extends object>(thing: T) => T]>([
  ['reactive', (thing) => reactive(thing) as never],
  ['a field of reactive', (thing) => reactive({ thing }).thing as never],
  ['ref', (thing) => ref(thing).value as never],
  ['readonly', (thing) => readonly({ thing }).thing as never],
])('inside %s', (_, hold) => {
  test('a container and a scope resolve and close', async () => {
    const scope: Scope = hold(hold(container()).scoped(Cart).createScope('page'));
    const cart = scope.resolve(Cart);
    await scope.dispose();
    expect([scope.name, scope.disposed, cart.dispose.mock.calls.length]).toEqual(['page', true, 1]);
  });

  test('a handle gives its value, moves and closes', async () => {
    const app = container().scoped(Cart);
    const scope = app.createScope();
    const handle: Owned<Cart> = hold(scope.resolve(owned(Cart)));
    scope.transfer(handle, hold(app));
    await scope.dispose();
    const cart = handle.value;
    expect(cart.dispose).not.toHaveBeenCalled();
    await handle.dispose();
    expect(cart.dispose).toHaveBeenCalledTimes(1);
  });

  test('a lease is released, and an observer expires', async () => {
    const scope = container().scoped(Cart).createScope();
    const observer = hold(scope.observe(scope.resolve(Cart)));
    hold(scope.retain()).release();
    scope.disposeSync();
    expect(observer.deref()).toBeUndefined();
  });
});

describe('a reactive service', () => {
  test('is tracked, and is disposed once', async () => {
    const app = container()
      .singleton(Cart)
      .decorate(Cart, { useFactory: (cart) => reactive(cart) });
    const cart = app.resolve(Cart);
    const seen: number[] = [];
    const stop = watchEffect(() => seen.push(cart.items), { flush: 'sync' });
    cart.items++;
    stop();
    await app.dispose();
    expect([seen, cart.dispose.mock.calls.length, warnings]).toEqual([[0, 1], 1, []]);
  });

  test("that is a page's view of a singleton leaves that open", async () => {
    const app = container()
      .singleton(Cart)
      .scoped('view', { deps: [Cart], useFactory: (cart) => readonly(cart) });
    await app.withScope((scope) => scope.resolve('view'));
    expect([app.resolve(Cart).dispose.mock.calls.length, warnings]).toEqual([0, []]);
  });
});

// No compiler: the runtime's own `await using` and AsyncDisposableStack.
import { Container } from 'tenure-di';

const log = [];
{
  await using app = new Container().scoped('stack', {
    useFactory() {
      const stack = new AsyncDisposableStack();
      stack.defer(async () => log.push('stack'));
      return stack;
    },
  });
  app.defer(() => log.push('container'));
  await using scope = app.createScope();
  scope.resolve('stack');
  using _lease = scope.retain();
}
console.log(log.join(' '));

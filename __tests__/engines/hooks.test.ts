import { Container } from 'tenure-di';
import { compilation } from '../../src/engine/compile';
import { HOOKS } from '../../src/registration/registration';

// The engines have short cuts for providers with no hook. A hook that one of them overlooks would silently never run.
describe.each([...HOOKS])('a provider whose only hook is %s', (hook) => {
  class Service {}

  test.each([{}, { useFactory: () => new Service() }, { useAsyncFactory: async () => new Service() }])(
    'has it called for each instance, cold and hot (%#)',
    async (source) => {
      const called = jest.fn();
      const app = new Container().scoped(Service, { ...source, [hook]: called });
      const count = compilation.afterCalls + 10;
      for (let i = 0; i < count; i++) await app.withScope((scope) => scope.resolveAsync(Service));
      expect(called).toHaveBeenCalledTimes(count);
    },
  );
});

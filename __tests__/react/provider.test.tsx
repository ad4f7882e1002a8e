import {
  Boundary,
  complaints,
  createApp,
  events,
  expectCleanEnd,
  IS_18,
  MODES,
  mount,
  open,
  Profile,
  Service,
  services,
  settle,
  Show,
  UserId,
  warnings,
} from './harness';
import { useEffect, useLayoutEffect, useState, version, type ReactNode } from 'react';
import { version as domVersion } from 'react-dom';
import { Container, token, type Scope, type TenureError } from 'tenure-di';
import { ScopeProvider, useResolve, useScope } from 'tenure-di/react';
import { assertNoLeaks } from 'tenure-di/testing';

test('runs on the React that the project is named for', () => {
  expect(domVersion.slice(0, 3)).toBe(version.slice(0, 3));
  expect(require.resolve('react').includes('react18')).toBe(IS_18);
});

function Spy({ into }: { into: Scope[] }) {
  const scope = useScope();
  useEffect(() => void (into.includes(scope) || into.push(scope)), [into, scope]);
  return null;
}

describe.each(MODES)('$mode', ({ Mode }) => {
  test('opens one scope, keeps it over renders with a new array of the same values, and closes it', async () => {
    const app = createApp();
    const scopes: Scope[] = [];
    const page = () => (
      <Mode>
        <ScopeProvider parent={app} name="page" supply={[[UserId, 'ada']]} onError={() => {}}>
          <Show of={Profile} />
          <Show of={Profile} />
          <Spy into={scopes} />
        </ScopeProvider>
      </Mode>
    );
    const view = await mount(page());
    await view.render(page());
    expect(view.text()).toBe('[ada1][ada1]');
    expect(scopes.map(({ name, disposed }) => [name, disposed])).toEqual([['page', false]]);
    expect(app.ownerOf(services[0])).toBe(scopes[0]);
    await expectCleanEnd(app);
  });

  test.each(['value', 'name', 'parent'])('a changed %s gives a new scope, and keeps the state below', async (what) => {
    const [app, other] = [createApp(), createApp()];
    function Counter() {
      const [count, setCount] = useState(0);
      return <button onClick={() => setCount(count + 1)}>{count}</button>;
    }
    const page = (changed?: string) => (
      <Mode>
        <ScopeProvider
          parent={changed === 'parent' ? other : app}
          name={changed === 'name' ? 'b' : 'a'}
          supply={[[UserId, changed === 'value' ? 'bob' : 'ada']]}
        >
          <Show of={Profile} />
          <Counter />
        </ScopeProvider>
      </Mode>
    );
    const view = await mount(page());
    await view.click();
    await view.render(page(what));
    expect([view.text(), open()]).toEqual([what === 'value' ? '[bob2]1' : '[ada2]1', [2]]);
    await view.render(page());
    expect([view.text(), open()]).toEqual(['[ada3]1', [3]]);
    await expectCleanEnd(app);
    assertNoLeaks(other);
  });

  test('compares pairs in any order, and values as Object.is does', async () => {
    const Count = token<number | undefined>('Count');
    const app = createApp().supplied(Count);
    const view = await mount(
      <Mode>
        <ScopeProvider
          parent={app}
          supply={[
            [UserId, 'a'],
            [Count, NaN],
          ]}
        >
          <Show />
        </ScopeProvider>
      </Mode>,
    );
    await view.render(
      <Mode>
        <ScopeProvider
          parent={app}
          supply={[
            [Count, NaN],
            [UserId, 'a'],
          ]}
        >
          <Show />
        </ScopeProvider>
      </Mode>,
    );
    expect(view.text()).toBe('[1]');
    await view.render(
      <Mode>
        <ScopeProvider parent={app} supply={[[UserId, 'a']]}>
          <Show />
        </ScopeProvider>
      </Mode>,
    );
    await view.render(
      <Mode>
        <ScopeProvider
          parent={app}
          supply={[
            [UserId, 'a'],
            [Count, undefined],
          ]}
        >
          <Show />
        </ScopeProvider>
      </Mode>,
    );
    expect(view.text()).toBe('[3]');
  });

  test('nests in the nearest provider, follows it to a new scope, and closes inside out', async () => {
    const app = createApp();
    const page = (user: string) => (
      <Mode>
        <ScopeProvider parent={app} supply={[[UserId, user]]}>
          <Show of={Profile} />
          <ScopeProvider>
            <Show of={Profile} />
          </ScopeProvider>
        </ScopeProvider>
      </Mode>
    );
    const view = await mount(page('ada'));
    expect(view.text()).toBe('[ada1][ada2]');
    await view.render(page('bob'));
    expect(view.text()).toBe('[bob3][bob4]');
    await expectCleanEnd(app);
    expect(events).toEqual(['dispose 2', 'dispose 1', 'dispose 4', 'dispose 3']);
  });

  test('providers with equal props, side by side or one inside another, have a scope each', async () => {
    const app = createApp();
    const same = (
      <ScopeProvider parent={app}>
        <Show />
      </ScopeProvider>
    );
    const view = await mount(
      <Mode>
        {same}
        {same}
        <ScopeProvider parent={app}>
          <Show />
          {same}
        </ScopeProvider>
      </Mode>,
    );
    expect(view.text()).toBe('[1][2][3][4]');
    await expectCleanEnd(app);
  });

  test.each(['unmount', 'change'])("on %s, it closes after its children's effects have cleaned up", async (how) => {
    const app = createApp();
    function Child() {
      const service = useResolve(Service);
      useLayoutEffect(() => () => void events.push(`layout ${service.id}`), [service]);
      return <Grandchild service={service} />;
    }
    function Grandchild({ service }: { service: Service }) {
      useEffect(() => () => void events.push(`passive ${service.id}`), [service]);
      return null;
    }
    const page = (name: string) => (
      <Mode>
        <ScopeProvider parent={app} name={name}>
          <Child />
        </ScopeProvider>
      </Mode>
    );
    const view = await mount(page('a'));
    events.length = 0;
    // Not flushed at once, so that passive effects run in a later task than the commit.
    view.root.render(how === 'unmount' ? null : page('b'));
    await settle();
    expect(events).toEqual(['layout 1', 'passive 1', 'dispose 1']);
  });

  test('a fork with an override is all that a test needs', async () => {
    const mock = new Service('mock');
    const fork = createApp().fork().override(Profile, { useValue: mock });
    const view = await mount(
      <Mode>
        <ScopeProvider parent={fork}>
          <Show of={Profile} />
        </ScopeProvider>
      </Mode>,
    );
    expect(view.text()).toBe('[mock1]');
    // As `await using` does, before a testing library has unmounted anything.
    await fork.dispose();
    assertNoLeaks(fork);
  });
});

test('a container that is disposed with grace waits for its providers', async () => {
  const app = createApp();
  const view = await mount(
    <ScopeProvider parent={app}>
      <Show />
    </ScopeProvider>,
  );
  const closed = app.dispose({ grace: Infinity });
  await settle();
  expect(open()).toEqual([1]);
  await view.render(
    <ScopeProvider parent={createApp()}>
      <Show />
    </ScopeProvider>,
  );
  await closed;
  expect(open()).toEqual([2]);
});

test('once its parent is disposed, the next render throws and does not give a disposed instance', async () => {
  const app = createApp();
  const Name = () => <>{useResolve(Service).id}</>;
  const page = () => (
    <Boundary>
      <ScopeProvider parent={app}>
        <Name />
      </ScopeProvider>
    </Boundary>
  );
  const view = await mount(page());
  await app.dispose();
  await view.render(page());
  expect(view.text()).toBe('SCOPE_DISPOSED');
});

describe('disposal errors', () => {
  const failure = new Error('disk full');
  const Faulty = token<object>('Faulty');
  const faultyApp = () =>
    createApp().scoped(Faulty, { useFactory: () => ({}), dispose: () => Promise.reject(failure) });
  const UseFaulty = () => (useResolve(Faulty), null);
  const summary = (errors: TenureError[]) => errors.splice(0).map(({ code, errors }) => [code, errors]);

  test('go to the latest onError, once, and not to the provider around', async () => {
    const app = faultyApp();
    const [outer, stale, latest]: TenureError[][] = [[], [], []];
    const page = (into: TenureError[]) => (
      <ScopeProvider parent={app} onError={(error) => outer.push(error)}>
        <ScopeProvider onError={(error) => into.push(error)}>
          <UseFaulty />
        </ScopeProvider>
      </ScopeProvider>
    );
    const view = await mount(page(stale));
    await view.render(page(latest));
    await expectCleanEnd(app);
    expect([outer, stale, summary(latest)]).toEqual([[], [], [['DISPOSAL_FAILED', [failure]]]]);
  });

  test('go to onWarning without onError', async () => {
    const app = faultyApp();
    await mount(
      <ScopeProvider parent={app}>
        <UseFaulty />
      </ScopeProvider>,
    );
    await expectCleanEnd(app);
    expect(summary(warnings)).toEqual([['DISPOSAL_FAILED', [failure]]]);
  });

  const broken = new Error('broken handler');
  test.each([
    [
      'throws',
      () => {
        throw broken;
      },
    ],
    ['rejects', () => Promise.reject(broken)],
  ])('go to onWarning if onError %s', async (_, onError) => {
    const app = faultyApp();
    await mount(
      <ScopeProvider parent={app} onError={onError}>
        <UseFaulty />
      </ScopeProvider>,
    );
    await expectCleanEnd(app);
    expect(warnings.splice(0)).toMatchObject([{ cause: broken, errors: [{ errors: [failure] }] }]);
  });

  test('go only to the caller who closed the parent first', async () => {
    const app = faultyApp();
    const view = await mount(
      <ScopeProvider parent={app}>
        <UseFaulty />
      </ScopeProvider>,
    );
    await expect(app.dispose()).rejects.toMatchObject({ errors: [failure] });
    await view.render(null);
    expect(warnings).toEqual([]);
  });
});

describe('mistakes', () => {
  const Any = ScopeProvider as (props: any) => ReactNode;
  const app = new Container({ scopes: ['page'] }).supplied(UserId);
  const UseScope = () => (useScope(), null);
  const UseNothing = () => (useResolve(undefined as never), null);

  test.each<[string, ReactNode, string]>([
    ['SCOPE_REQUIRED', <Show />, 'useResolve() was called outside a ScopeProvider.\n\nPut <ScopeProvider parent='],
    ['SCOPE_REQUIRED', <UseScope />, 'useScope() was called outside a ScopeProvider.\n\nPut <ScopeProvider parent='],
    ['SCOPE_REQUIRED', <Any />, 'no provider above it.\n\nGive the outermost one a container'],
    ['INVALID_ARGUMENT', <Any parent={null} />, 'parent is null.\n\nPass a container or a scope.'],
    ['INVALID_ARGUMENT', <Any parent={app} name="pgae" />, 'no scope named "pgae"'],
    ['INVALID_ARGUMENT', <Any parent={app} onError="log" />, 'onError is a string.\n\nPass a function.'],
    ['INVALID_ARGUMENT', <Any parent={app} supply={{ user: 'a' }} />, 'supply is an object.\n\nWrite supply={[[Key'],
    ['INVALID_ARGUMENT', <Any parent={app} supply={[UserId, 'a']} />, 'supply[0] is not a pair.'],
    ['INVALID_ARGUMENT', <Any parent={app} supply={[[undefined, 'a']]} />, 'supply[0] has undefined as its key.'],
    [
      'INVALID_ARGUMENT',
      <Any
        parent={app}
        supply={[
          [UserId, 'a'],
          [UserId, 'b'],
        ]}
      />,
      'supply[1] repeats',
    ],
    ['NOT_REGISTERED', <Any parent={app} supply={[[token('Other'), 'a']]} />, 'Declare it with supplied().'],
  ])('%s, case %#', async (code, node, message) => {
    const view = await mount(<Boundary>{node}</Boundary>);
    expect(view.text()).toBe(code);
    expect(view.element.querySelector('button')!.title).toContain(message);
    assertNoLeaks(app);
  });

  test('what is not a dependency is refused as resolve refuses it', async () => {
    const view = await mount(
      <ScopeProvider parent={createApp()}>
        <Boundary>
          <UseNothing />
        </Boundary>
      </ScopeProvider>,
    );
    expect([view.text(), complaints]).toEqual(['INVALID_ARGUMENT', []]);
  });
});

import {
  Boundary,
  builds,
  complaints,
  createApp,
  Draft,
  DRAFT_MS,
  expectCleanEnd,
  Feed,
  finishBuilds,
  MODES,
  mount,
  open,
  pass,
  Profile,
  Service,
  services,
  settle,
  Show,
  Upload,
  UserId,
  useWatch,
  warnings,
} from './harness';
import { Suspense, useEffect, type ReactNode } from 'react';
import {
  all,
  create,
  factory,
  forwardRef,
  keyed,
  lazy,
  optional,
  owned,
  shared,
  token,
  type Dependency,
} from 'tenure-di';
import { ScopeProvider, useResolve } from 'tenure-di/react';

class Plain {}

function Collect({ of, into }: { of: Dependency; into: Set<unknown> }) {
  const value = useResolve(of);
  useEffect(() => void into.add(value));
  return null;
}

function ShowOwned({ of }: { of: typeof Service }) {
  const { value } = useResolve(owned(of));
  useWatch(value);
  return <i>{`[${value.id}]`}</i>;
}

const failBuilds = async () => {
  for (const build of builds) build.fail(new Error('offline'));
  await settle();
};

describe.each(MODES)('$mode', ({ Mode }) => {
  test.each<[string, () => Dependency]>([
    ['a transient', () => Draft],
    ['lazy', () => lazy(Draft)],
    ['optional', () => optional(Draft)],
    ['all', () => all(Draft)],
    ['owned', () => owned(Draft)],
    ['factory', () => factory(owned(Profile), [UserId])],
    ['shared', () => shared(Profile, UserId)],
    ['keyed', () => keyed(Draft)],
    ['create', () => create(Draft, { deps: [] })],
    ['create with dependencies', () => create(Service, { deps: [optional(UserId)] })],
    ['create with no provider', () => create(Plain)],
    ['forwardRef', () => lazy(forwardRef(() => Draft))],
  ])('%s is the same at each render, and each component has its own', async (_, dependency) => {
    const app = createApp();
    const [first, second] = [new Set(), new Set()];
    const page = () => (
      <Mode>
        <ScopeProvider parent={app}>
          <Collect of={dependency()} into={first} />
          <Collect of={dependency()} into={second} />
        </ScopeProvider>
      </Mode>
    );
    const view = await mount(page());
    await view.render(page());
    await pass(DRAFT_MS);
    await view.render(page());
    expect([first.size, second.size, new Set([...first, ...second]).size]).toEqual([1, 1, 2]);
    await expectCleanEnd(app);
  });

  test('another dependency gives another instance, even for a token of the same name', async () => {
    const [A, B] = [token<string>('Same'), token<string>('Same')];
    const app = createApp().value(A, 'a').value(B, 'b');
    const seen = new Set();
    const page = (of: Dependency) => (
      <Mode>
        <ScopeProvider parent={app}>
          <Collect of={of} into={seen} />
        </ScopeProvider>
      </Mode>
    );
    const view = await mount(page(optional(A)));
    await view.render(page(optional(B)));
    await view.render(page(all(B)));
    expect([...seen]).toEqual(['a', 'b', ['b']]);
  });

  test('an owned handle ends with its component, and the scope stays', async () => {
    const app = createApp();
    const page = (child: ReactNode) => (
      <Mode>
        <ScopeProvider parent={app}>
          <Show />
          {child}
        </ScopeProvider>
      </Mode>
    );
    const view = await mount(page(<ShowOwned of={Draft} />));
    await pass(DRAFT_MS);
    expect(view.text()).toBe(
      open()
        .map((id) => `[${id}]`)
        .join(''),
    );
    await view.render(page(null));
    expect(open()).toEqual([1]);
    await expectCleanEnd(app);
  });

  describe.each(['inside', 'above'])('with the boundaries %s the provider', (where) => {
    const page = (app: ReturnType<typeof createApp>, children: ReactNode) => {
      const guard = (node: ReactNode) => (
        <Boundary>
          <Suspense fallback="wait">{node}</Suspense>
        </Boundary>
      );
      // A component, so that each try has new elements and a new array.
      const Provide = ({ children }: { children: ReactNode }) => (
        <ScopeProvider parent={app} supply={[[UserId, 'ada']]}>
          <ScopeProvider>{children}</ScopeProvider>
        </ScopeProvider>
      );
      return (
        <Mode>{where === 'inside' ? <Provide>{guard(children)}</Provide> : guard(<Provide>{children}</Provide>)}</Mode>
      );
    };

    test('an async key suspends, and is built once', async () => {
      const app = createApp();
      const view = await mount(
        page(
          app,
          <>
            <Show of={Feed} />
            <Show of={Feed} />
          </>,
        ),
      );
      expect(view.text()).toBe('wait');
      await finishBuilds();
      expect([view.text(), builds.length]).toEqual(['[1][1]', 1]);
      await expectCleanEnd(app);
    });

    test('a build that takes a minute is not started again', async () => {
      const app = createApp();
      const view = await mount(
        page(
          app,
          <>
            <Show />
            <Show of={Feed} />
          </>,
        ),
      );
      await pass(60_000);
      await finishBuilds();
      expect([view.text(), builds.length]).toEqual(['[1][2]', 1]);
      await expectCleanEnd(app);
    });

    test('each component gets its own async transient', async () => {
      const app = createApp();
      const view = await mount(
        page(
          app,
          <>
            <Show of={Upload} />
            <Show of={Upload} />
            <Show of={Upload} />
          </>,
        ),
      );
      for (let round = 0; round < 5; round++) await finishBuilds();
      expect(new Set(view.text().match(/\d+/g)).size).toBe(3);
      await expectCleanEnd(app);
    });

    test('one component can wait for several things in turn', async () => {
      const app = createApp();
      function Several() {
        const all = [useResolve(Upload), useResolve(owned(Feed)).value, useResolve(Feed), useResolve(Upload)];
        return <>{new Set(all).size}</>;
      }
      const view = await mount(page(app, <Several />));
      for (let round = 0; round < 8; round++) await finishBuilds();
      expect(view.text()).toBe('4');
      await expectCleanEnd(app);
    });

    test.each([Feed, Upload])('a failure of %p reaches the boundary, and each reset tries again', async (key) => {
      const app = createApp();
      const view = await mount(
        page(
          app,
          <>
            <Show of={key} />
          </>,
        ),
      );
      for (let tries = 1; tries <= 3; tries++) {
        await failBuilds();
        expect([view.text(), builds.length]).toEqual(['CONSTRUCTION_FAILED', tries]);
        await view.click();
        expect([view.text(), builds.length]).toEqual(['wait', tries + 1]);
      }
      for (let round = 0; round < 2; round++) await finishBuilds();
      expect(view.text()).toMatch(/^\[\d\]$/);
      await expectCleanEnd(app);
    });

    test('a failure reaches the boundary though the render pauses after it', async () => {
      const app = createApp();
      const Slow = () => (jest.advanceTimersByTime(6), null);
      const row = (
        <>
          <Boundary>
            <Show of={Feed} />
          </Boundary>
          <Slow />
        </>
      );
      const view = await mount(
        page(
          app,
          <>
            {row}
            {row}
            {row}
          </>,
        ),
      );
      for (let round = 0; round < 5; round++) await failBuilds();
      expect(view.text()).toBe('CONSTRUCTION_FAILED'.repeat(3));
      expect(builds.length).toBeLessThanOrEqual(4);
      expect(complaints.splice(0).filter((text) => !text.startsWith('recovered from'))).toEqual([]);
      await pass(1000);
      await view.click();
      await finishBuilds();
      expect(view.text()).toContain('[1]');
    });

    test('a constructor that throws reaches the boundary, and a reset tries again', async () => {
      let isBroken = true;
      const app = createApp().override(Service, {
        useFactory: () => {
          if (isBroken) throw new Error('broken');
          return new Service();
        },
      });
      const view = await mount(page(app, <Show />));
      expect(view.text()).toBe('CONSTRUCTION_FAILED');
      isBroken = false;
      await view.click();
      await pass(DRAFT_MS);
      expect([view.text(), open()]).toEqual(['[1]', [1]]);
      await expectCleanEnd(app);
    });

    test('what is unmounted while it waits is closed', async () => {
      const app = createApp();
      const view = await mount(
        page(
          app,
          <>
            <Show />
            <ShowOwned of={Feed} />
          </>,
        ),
      );
      await view.render(null);
      await finishBuilds();
      await pass(DRAFT_MS);
      expect([services.length, open()]).toEqual([2, []]);
      await expectCleanEnd(app);
    });
  });
});

test('one async transient is built once', async () => {
  const app = createApp();
  const view = await mount(
    <Suspense>
      <ScopeProvider parent={app}>
        <Show of={Upload} />
      </ScopeProvider>
    </Suspense>,
  );
  await finishBuilds();
  expect([view.text(), builds.length]).toEqual(['[1]', 1]);
});

test('an async singleton that is built already does not suspend', async () => {
  const Started = token<Service>('Started');
  const app = createApp().singleton(Started, { useAsyncFactory: async () => new Service() });
  await app.start();
  const Fallback = jest.fn(() => null);
  const view = await mount(
    <ScopeProvider parent={app}>
      <Suspense fallback={<Fallback />}>
        <Show of={Started} />
      </Suspense>
    </ScopeProvider>,
  );
  expect([view.text(), Fallback.mock.calls]).toEqual(['[1]', []]);
});

test('a handle that was built for a component that has gone is ended, while the scope stays', async () => {
  const app = createApp();
  const page = (child: ReactNode) => (
    <ScopeProvider parent={app}>
      <Show />
      <Suspense>{child}</Suspense>
    </ScopeProvider>
  );
  const view = await mount(page(<ShowOwned of={Feed} />));
  await view.render(page(null));
  await finishBuilds();
  expect(open()).toEqual([1, 2]);
  await pass(DRAFT_MS);
  expect(open()).toEqual([1]);
});

test('a failure that nobody saw is not shown to a later component', async () => {
  const app = createApp();
  const page = (child: ReactNode) => (
    <ScopeProvider parent={app}>
      <Suspense fallback="wait">{child}</Suspense>
    </ScopeProvider>
  );
  const view = await mount(page(<Show of={Feed} />));
  await view.render(page(null));
  await failBuilds();
  await pass(DRAFT_MS);
  await view.render(page(<Show of={Feed} />));
  await finishBuilds();
  expect(view.text()).toBe('[1]');
});

test('a supplied object that is new at each try gets a warning with the fix', async () => {
  const Options = token<object>('Options');
  const app = createApp().supplied(Options);
  const Page = () => (
    <ScopeProvider parent={app} supply={[[Options, {}]]}>
      <Show of={Feed} />
    </ScopeProvider>
  );
  const view = await mount(
    <Suspense fallback="wait">
      <Page />
    </Suspense>,
  );
  for (let round = 0; round < 25; round++) await finishBuilds();
  expect(view.text()).toBe('wait');
  expect(warnings.splice(0).map(String)).toEqual([expect.stringContaining('put a Suspense boundary inside')]);
});

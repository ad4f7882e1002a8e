import {
  Boundary,
  builds,
  complaints,
  createApp,
  createView,
  Draft,
  DRAFT_MS,
  expectCleanEnd,
  Feed,
  finishBuilds,
  IS_18,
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
} from './harness';
import { Activity, lazy, startTransition, Suspense, use, useEffect, type ReactNode } from 'react';
import { owned, ScopeSignal, token, type Container, type Scope } from 'tenure-di';
import { ScopeProvider, useResolve, useScope } from 'tenure-di/react';
import { assertNoLeaks } from 'tenure-di/testing';
import { gate, turn } from '../support/helpers';

/** Uses up React's time slice, so that a transition pauses after it. */
const Slow = () => (jest.advanceTimersByTime(6), null);

const userPage = (app: Container, user: string, children: ReactNode) => (
  <ScopeProvider parent={app} supply={[[UserId, user]]}>
    {children}
  </ScopeProvider>
);

describe.each(MODES)('$mode', ({ Mode }) => {
  describe('a transition', () => {
    const both = (
      <>
        <Show of={Profile} />
        <Show of={Feed} />
      </>
    );
    async function startMoving() {
      const app = createApp();
      const page = (user: string) => (
        <Mode>
          <Suspense fallback="wait">{userPage(app, user, both)}</Suspense>
        </Mode>
      );
      const view = await mount(page('ada'));
      await finishBuilds();
      startTransition(() => view.root.render(page('bob')));
      await settle();
      return { app, page, view };
    }

    test('keeps the old scope until it commits, however long that takes', async () => {
      const { app, view } = await startMoving();
      await pass(3 * DRAFT_MS);
      expect([view.text(), open()]).toEqual(['[ada1][2]', [1, 2, 3]]);
      await finishBuilds();
      expect([view.text(), open(), builds.length]).toEqual(['[bob3][4]', [3, 4], 2]);
      await expectCleanEnd(app);
    });

    test('that is given up leaves the old scope as it was, and its own is closed', async () => {
      const { app, page, view } = await startMoving();
      await view.render(page('ada'));
      await finishBuilds();
      await pass(DRAFT_MS);
      expect([view.text(), open()]).toEqual(['[ada1][2]', [1, 2]]);
      await expectCleanEnd(app);
    });

    test('that is overtaken by another ends with one scope', async () => {
      const { app, page, view } = await startMoving();
      startTransition(() => view.root.render(page('cy')));
      await settle();
      await finishBuilds();
      await pass(DRAFT_MS);
      expect([view.text(), open()]).toEqual(['[cy4][6]', [4, 6]]);
      await expectCleanEnd(app);
    });

    test('that pauses between equal providers commits each with its own scope', async () => {
      const app = createApp();
      const committed = new Set<Service>();
      function Row() {
        const service = useResolve(Service);
        useEffect(() => {
          expect(document.querySelectorAll(`[data-id="${service.id}"]`)).toHaveLength(1);
          committed.add(service);
        });
        return <p data-id={service.id} />;
      }
      const rows = [1, 2, 3, 4].map((key) => (
        <div key={key}>
          <ScopeProvider parent={app}>
            <Row />
          </ScopeProvider>
          <Slow />
        </div>
      ));
      const view = createView();
      startTransition(() => view.root.render(<Mode>{rows}</Mode>));
      await settle();
      await pass(DRAFT_MS);
      expect([committed.size, open().length]).toEqual([4, 4]);
      await expectCleanEnd(app);
    });
  });

  test('a child that is hidden behind a fallback keeps its old instance until it has the new', async () => {
    const app = createApp();
    const page = (user: string) => (
      <Mode>
        {userPage(
          app,
          user,
          <Suspense fallback="wait">
            <Show of={Feed} />
          </Suspense>,
        )}
      </Mode>
    );
    const view = await mount(page('ada'));
    await finishBuilds();
    await view.render(page('bob'));
    expect([view.text(), open()]).toEqual(['wait', [1]]);
    await finishBuilds();
    expect([view.text(), open()]).toEqual(['[2]', [2]]);
    await expectCleanEnd(app);
  });

  test('so does a hidden child that has only the scope', async () => {
    const app = createApp();
    const Never = lazy(() => new Promise<never>(() => {}));
    const inUse = new Set<Scope>();
    function Child() {
      const scope = useScope();
      useEffect(() => (inUse.add(scope), () => void inUse.delete(scope)), [scope]);
      return null;
    }
    const page = (user: string, extra?: ReactNode) => (
      <Mode>
        {userPage(
          app,
          user,
          <Suspense>
            <Child />
            {extra}
          </Suspense>,
        )}
      </Mode>
    );
    const view = await mount(page('ada'));
    const [first] = inUse;
    await view.render(page('bob', <Never />));
    expect([inUse.has(first), first.disposed]).toEqual([true, false]);
    await view.render(page('bob'));
    expect([inUse.has(first), first.disposed]).toEqual([false, true]);
  });

  test('a provider stays open behind a fallback, and closes if it is unmounted there', async () => {
    const app = createApp();
    const Never = lazy(() => new Promise<never>(() => {}));
    const page = (extra: ReactNode) => (
      <Mode>
        <Suspense fallback="wait">
          {userPage(app, 'ada', <Show />)}
          {extra}
        </Suspense>
      </Mode>
    );
    const view = await mount(page(null));
    await view.render(page(<Never />));
    await pass(2 * DRAFT_MS);
    expect([view.text(), open()]).toEqual(['wait', [1]]);
    await expectCleanEnd(app);
  });

  test.each(['one boundary', 'a boundary each'])(
    'equal providers that suspend under %s have a scope each',
    async (how) => {
      const app = createApp();
      const Pane = () => (
        <ScopeProvider parent={app}>
          <Show of={Feed} />
        </ScopeProvider>
      );
      const panes = [1, 2, 3].map((key) =>
        how === 'one boundary' ? (
          <Pane key={key} />
        ) : (
          <Suspense key={key}>
            <Pane />
          </Suspense>
        ),
      );
      const view = await mount(
        <Mode>
          <Suspense>{panes}</Suspense>
        </Mode>,
      );
      await finishBuilds();
      expect([view.text(), builds.length]).toEqual(['[1][2][3]', 3]);
      await expectCleanEnd(app);
    },
  );

  test('the scope of a render that throws is closed', async () => {
    const app = createApp();
    const Broken = () => {
      throw new Error('broken');
    };
    const view = await mount(
      <Mode>
        <Boundary>
          {userPage(
            app,
            'ada',
            <>
              <Show />
              <Broken />
            </>,
          )}
        </Boundary>
      </Mode>,
    );
    expect([view.text(), open().length > 0]).toEqual(['broken', true]);
    await pass(DRAFT_MS);
    await expectCleanEnd(app);
  });

  test('a build that nobody waits for any more is cancelled', async () => {
    const Endless = token<Service>('Endless');
    const signals: AbortSignal[] = [];
    const app = createApp().scoped(Endless, {
      deps: [ScopeSignal],
      useAsyncFactory: (signal) => (signals.push(signal), new Promise<never>((_, reject) => (signal.onabort = reject))),
    });
    const view = await mount(
      <Mode>
        <Suspense>{userPage(app, 'ada', <Show of={Endless} />)}</Suspense>
      </Mode>,
    );
    await view.render(null);
    await pass(DRAFT_MS);
    expect(signals.map(({ aborted }) => aborted)).toEqual([true]);
    assertNoLeaks(app);
  });

  test.each([1000, 15_000])("a render that waits %d ms for a scoped service's own promise gets there", async (ms) => {
    class Query extends Service {
      isDone = false;
      readonly done = new Promise((resolve) => setTimeout(resolve, ms)).then(() => (this.isDone = true));
    }
    function Result() {
      const query = useResolve(Query);
      useWatch(query);
      if (!IS_18) use(query.done);
      else if (!query.isDone) throw query.done;
      return <>done</>;
    }
    const app = createApp().scoped(Query, { deps: [] });
    const view = await mount(
      <Mode>
        <Suspense fallback="wait">{userPage(app, 'ada', <Result />)}</Suspense>
      </Mode>,
    );
    await pass(2 * ms + 1000);
    expect([view.text(), services.length]).toEqual(['done', ms < DRAFT_MS ? 1 : 2]);
    await expectCleanEnd(app);
  });

  test('a lazy child that loads after the draft has closed gets an open scope', async () => {
    const app = createApp();
    const code = gate<{ default: typeof Show }>();
    const Late = lazy(() => code.promise);
    const view = await mount(
      <Mode>
        <Suspense>
          {userPage(
            app,
            'ada',
            <>
              <Show />
              <Late />
            </>,
          )}
        </Suspense>
      </Mode>,
    );
    await pass(DRAFT_MS);
    expect(open()).toEqual([]);
    code.open({ default: Show });
    await settle();
    expect(view.text()).toBe('[2][2]');
    await expectCleanEnd(app);
  });

  // React 18 has no Activity.
  (IS_18 ? describe.skip : describe)('Activity', () => {
    function Everything() {
      const all = [useResolve(Profile), useResolve(Draft), useResolve(owned(Draft)).value];
      all.forEach(useWatch);
      return <i>{`${all[0].user} ${all.map(({ id }) => id)} ${useScope().disposed}`}</i>;
    }
    describe.each(['around', 'inside'])('%s the provider', (where) => {
      const page = (app: Container, mode: 'hidden' | 'visible', user = 'ada') => (
        <Mode>
          {where === 'around' ? (
            <Activity mode={mode}>{userPage(app, user, <Everything />)}</Activity>
          ) : (
            userPage(
              app,
              user,
              <Activity mode={mode}>
                <Everything />
              </Activity>,
            )
          )}
        </Mode>
      );

      test.each(['visible', 'hidden'] as const)('keeps instances while hidden, having started %s', async (first) => {
        const app = createApp();
        const view = await mount(page(app, first));
        await view.render(page(app, 'hidden'));
        await pass(2 * DRAFT_MS);
        expect([view.text(), open()]).toEqual(['', [1, 2, 3]]);
        await view.render(page(app, 'visible'));
        expect(view.text()).toBe('ada 1,2,3 false');
        await expectCleanEnd(app);
      });

      test.each(['visible', 'hidden'] as const)(
        'closes when unmounted while hidden, having started %s',
        async (first) => {
          const app = createApp();
          const view = await mount(page(app, first));
          await view.render(page(app, 'hidden'));
          expect(open()).toEqual([1, 2, 3]);
          await expectCleanEnd(app);
        },
      );

      test('follows a change while hidden', async () => {
        const app = createApp();
        const view = await mount(page(app, 'visible'));
        await view.render(page(app, 'hidden'));
        await view.render(page(app, 'hidden', 'bob'));
        expect(open()).toEqual([4, 5, 6]);
        await view.render(page(app, 'visible', 'bob'));
        expect(view.text()).toBe('bob 4,5,6 false');
        await expectCleanEnd(app);
      });
    });
  });
});

describe('a transition that is paused for longer than a draft lasts', () => {
  async function pause() {
    const app = createApp();
    const view = createView();
    startTransition(() =>
      view.root.render(
        userPage(
          app,
          'ada',
          <>
            <Show />
            <Slow />
            <Slow />
            <Slow />
          </>,
        ),
      ),
    );
    while (services.length === 0) await turn();
    expect(view.text()).toBe('');
    return { app, view };
  }

  test('keeps its scope if the pause was a sleep, in which no timer ran', async () => {
    const { app, view } = await pause();
    jest.advanceTimersToNextTimer();
    await pass(DRAFT_MS);
    expect([view.text(), open()]).toEqual(['[1]', [1]]);
    await expectCleanEnd(app);
  });

  test('renders again with a new scope if its own has closed', async () => {
    const { app, view } = await pause();
    jest.advanceTimersByTime(DRAFT_MS);
    await settle();
    expect([view.text(), open()]).toEqual(['[2]', [2]]);
    // React may finish so late a render without asking whether it is still good, and then its effects run once.
    expect(complaints.splice(0).filter((text) => !text.startsWith('1 is disposed'))).toEqual([]);
    await expectCleanEnd(app);
  });
});

test('two roots that render equal providers at once have a scope each', async () => {
  const app = createApp();
  const [slow, quick] = [createView(), createView()];
  startTransition(() =>
    slow.root.render(
      userPage(
        app,
        'ada',
        <>
          <Show />
          <Slow />
          <Slow />
          <Slow />
        </>,
      ),
    ),
  );
  while (services.length === 0) await turn();
  await quick.render(userPage(app, 'ada', <Show />));
  expect([slow.text(), quick.text()].sort()).toEqual(['[1]', '[2]']);
  await expectCleanEnd(app);
});

test('a render that pauses between components gives each its own async transient', async () => {
  const app = createApp();
  const row = (
    <>
      <Show of={Upload} />
      <Slow />
    </>
  );
  const view = await mount(
    userPage(
      app,
      'ada',
      <Suspense>
        {row}
        {row}
        {row}
      </Suspense>,
    ),
  );
  for (let round = 0; round < 4; round++) await finishBuilds();
  expect(new Set(view.text().match(/\d+/g)).size).toBe(3);
  await expectCleanEnd(app);
});

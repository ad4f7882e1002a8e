// Random trees, changed in random ways while builds finish and fail. Set REACT_RUNS for a longer search.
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
  pass,
  Profile,
  services,
  settle,
  Upload,
  UserId,
  useWatch,
} from './harness';
import {
  Activity,
  createContext,
  Fragment,
  startTransition,
  StrictMode,
  Suspense,
  useContext,
  useEffect,
  useState,
  type ReactNode,
} from 'react';
import { flushSync } from 'react-dom';
import { owned, type Container, type Scope } from 'tenure-di';
import { ScopeProvider, useResolve, useScope } from 'tenure-di/react';
import { turn } from '../support/helpers';

const SEEDS = Array.from({ length: Number(process.env.REACT_RUNS ?? 30) }, (_, i) => i + 1);
const KINDS = ['provider', 'provider', 'provider', 'suspense', 'boundary', 'activity', 'leaf', 'leaf', 'slow'] as const;
const KEYS = [Profile, Draft, Feed, Feed, Upload];

interface Node {
  readonly kind: (typeof KINDS)[number];
  /** Picks the user, the key or the mode. */
  readonly choice: number;
  readonly children: readonly Node[];
}

function createRandom(seed: number) {
  let state = seed * 7919;
  const below = (limit: number) => (state = (state * 48271) % 2147483647) % limit;
  const grow = (depth: number): Node => ({
    kind: depth === 4 ? 'leaf' : KINDS[below(KINDS.length)],
    choice: below(20),
    children: depth === 4 ? [] : Array.from({ length: 1 + below(2) }, () => grow(depth + 1)),
  });
  const change = (node: Node, depth = 0): Node => {
    if (below(12) === 0) return grow(depth);
    const children = node.children.map((child) => change(child, depth + 1));
    return { ...node, children, choice: below(5) === 0 ? below(20) : node.choice };
  };
  return { below, grow, change };
}

const Expected = createContext({ user: '', provider: {} });
const mounted = new Set<{ scope: Scope; provider: object }>();
const isAnyScopeShared = () =>
  [...mounted].some((a) => [...mounted].some((b) => a.scope === b.scope && a.provider !== b.provider));

function Provider({ parent, user, children }: { parent?: Container; user: string; children: ReactNode }) {
  const [provider] = useState({});
  return (
    <ScopeProvider parent={parent} supply={[[UserId, user]]}>
      <Expected.Provider value={{ user, provider }}>{children}</Expected.Provider>
    </ScopeProvider>
  );
}

function Leaf({ choice }: { choice: number }) {
  const key = KEYS[choice % KEYS.length];
  const got = useResolve<any>(choice < 15 ? key : owned(key));
  const service = choice < 15 ? got : got.value;
  const { user, provider } = useContext(Expected);
  const scope = useScope();
  useWatch(service);
  useEffect(() => {
    if (key === Profile && service.user !== user) complaints.push(`${service.user} is shown for ${user}`);
    const pair = { scope, provider };
    mounted.add(pair);
    return () => void mounted.delete(pair);
  });
  return <i>leaf</i>;
}

const Slow = () => (jest.advanceTimersByTime(6), null);

function draw({ kind, choice, children }: Node, app: Container): ReactNode {
  const inner = children.map((child, i) => <Fragment key={i}>{draw(child, app)}</Fragment>);
  if (kind === 'provider')
    return (
      <Provider parent={choice < 4 ? app : undefined} user={choice % 2 ? 'ada' : 'bob'}>
        {inner}
      </Provider>
    );
  if (kind === 'suspense') return <Suspense fallback="wait">{inner}</Suspense>;
  if (kind === 'boundary') return <Boundary>{inner}</Boundary>;
  // With no Suspense inside it, React 19.3 throws if a promise settles after a hidden Activity has been unmounted.
  if (kind === 'activity' && !IS_18)
    return (
      <Activity mode={choice % 2 ? 'visible' : 'hidden'}>
        <Suspense>{inner}</Suspense>
      </Activity>
    );
  return (
    <>
      {kind === 'leaf' ? <Leaf choice={choice} /> : <Slow />}
      {inner}
    </>
  );
}

test.each(SEEDS)('seed %d: no component sees a disposed instance, the page loads, and all is closed', async (seed) => {
  const { below, grow, change } = createRandom(seed);
  const app = createApp();
  const view = createView();
  const Mode = seed % 2 ? StrictMode : Fragment;
  let tree = grow(0);
  const render = () =>
    view.root.render(
      <Mode>
        <Boundary>
          <Suspense fallback="wait">
            <Provider parent={app} user="ada">
              {draw(tree, app)}
            </Provider>
          </Suspense>
        </Boundary>
      </Mode>,
    );
  const reset = () => view.element.querySelectorAll('button').forEach((button) => button.click());
  const steps = [
    () => ((tree = change(tree)), flushSync(render)),
    () => ((tree = change(tree)), render()),
    () => ((tree = change(tree)), startTransition(render)),
    () => ((tree = change(tree)), startTransition(render)),
    () => builds.at(-1 - below(3))?.open(),
    () => builds.at(-1 - below(3))?.fail(new Error('offline')),
    () => pass(below(4) ? 500 : DRAFT_MS),
    finishBuilds,
    reset,
  ];

  render();
  for (let step = 0; step < 25; step++) {
    await steps[below(steps.length)]();
    for (let turns = below(4); turns > 0; turns--) await turn();
  }
  await settle();
  for (let round = 0; round < 60 && /wait|[A-Z]/.test(view.text()); round++) await finishBuilds().then(reset);
  expect(view.text()).toMatch(/^(leaf)*$/);
  expect(isAnyScopeShared()).toBe(false);

  await view.render(null);
  await finishBuilds();
  await pass(4 * DRAFT_MS);
  await expectCleanEnd(app);
  expect(services.length).toBeGreaterThan(0);
  expect(
    complaints.splice(0).filter((text) => !/^recovered from (.*offline|.*concurrent rendering)/.test(text)),
  ).toEqual([]);
});

// Fast Refresh's own runtime, driven as a bundler drives it. The chat sample's test does the same through Vite.
import { runtime } from './refresh-runtime';
import {
  createApp,
  Draft,
  DRAFT_MS,
  expectCleanEnd,
  MODES,
  mount,
  open,
  pass,
  Service,
  settle,
  UserId,
  useWatch,
} from './harness';
import { useState } from 'react';
import { owned, type Container } from 'tenure-di';
import { ScopeProvider, useResolve } from 'tenure-di/react';

describe.each(MODES)('$mode', ({ mode, Mode }) => {
  /** Stands for running the app's modules, at first and after each edit. */
  function load(app: Container, { label = 'old', key = Service, hooks = 'same' } = {}) {
    function Leaf() {
      const [clicks, setClicks] = useState(0);
      const all = [useResolve(key), useResolve(Draft), useResolve(owned(Draft)).value];
      all.forEach(useWatch);
      return <button onClick={() => setClicks(clicks + 1)}>{`${label} ${clicks}: ${all.map(({ id }) => id)}`}</button>;
    }
    function App() {
      return (
        <ScopeProvider parent={app} supply={[[UserId, 'ada']]}>
          <ScopeProvider>
            <Leaf />
          </ScopeProvider>
        </ScopeProvider>
      );
    }
    for (const component of [Leaf, App]) {
      runtime.setSignature(component, hooks);
      runtime.register(component, `${mode} ${expect.getState().currentTestName} ${component.name}`);
    }
    return App;
  }

  async function start() {
    const app = createApp();
    const App = load(app);
    const view = await mount(
      <Mode>
        <App />
      </Mode>,
    );
    await view.click();
    await pass(DRAFT_MS);
    return { app, view, before: open() };
  }

  async function refresh() {
    runtime.performReactRefresh();
    await settle();
  }

  test('an edit of the components keeps their state, scopes and instances', async () => {
    const { app, view, before } = await start();
    const text = view.text();
    load(app, { label: 'new' });
    await refresh();
    expect([view.text(), open()]).toEqual([text.replace('old', 'new'), before]);
    await expectCleanEnd(app);
  });

  test('an edit of their hooks mounts them again, with new scopes', async () => {
    const { app, view, before } = await start();
    load(app, { label: 'new', hooks: 'changed' });
    await refresh();
    expect(view.text()).toMatch(/^new 0/);
    expect(open().filter((id) => before.includes(id))).toEqual([]);
    await expectCleanEnd(app);
  });

  test('an edit of a service, and so of the wiring, keeps the state and closes the old container', async () => {
    const { app, view, before } = await start();
    class Edited extends Service {}
    const closed = app.dispose({ grace: Infinity });
    await settle();
    expect(open()).toEqual(before);
    const next = createApp().scoped(Edited, { deps: [] });
    load(next, { label: 'new', key: Edited });
    await refresh();
    await closed;
    expect(view.text()).toMatch(/^new 1/);
    expect(open().filter((id) => before.includes(id))).toEqual([]);
    await expectCleanEnd(next);
  });
});

// Testing libraries render inside act(), where React does in one go what it would otherwise spread over several tasks.
import { Boundary, builds, createApp, Feed, MODES, open, Show } from './harness';
import { act, Suspense } from 'react';
import { createRoot } from 'react-dom/client';
import { ScopeProvider } from 'tenure-di/react';
import { assertNoLeaks } from 'tenure-di/testing';

Object.assign(globalThis, { IS_REACT_ACT_ENVIRONMENT: true });

test.each(MODES)('$mode: a page suspends, fails, is reset, shows and closes', async ({ Mode }) => {
  const fork = createApp().fork();
  const element = document.createElement('div');
  const root = createRoot(element, { onCaughtError() {} });
  act(() =>
    root.render(
      <Mode>
        <Boundary>
          <Suspense fallback="wait">
            <ScopeProvider parent={fork}>
              <Show of={Feed} />
            </ScopeProvider>
          </Suspense>
        </Boundary>
      </Mode>,
    ),
  );
  expect(element.textContent).toBe('wait');
  await act(async () => builds[0].fail(new Error('offline')));
  expect(element.textContent).toBe('CONSTRUCTION_FAILED');
  act(() => element.querySelector('button')!.click());
  await act(async () => builds[1].open());
  expect([element.textContent, builds.length]).toEqual(['[1]', 2]);
  await act(async () => root.unmount());
  expect(open()).toEqual([]);
  assertNoLeaks(fork);
});

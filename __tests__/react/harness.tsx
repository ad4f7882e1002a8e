// React runs on its own scheduler here, without act(), so that renders are sliced and retried as they are in a browser.
import './page';
import { Component, Fragment, StrictMode, useEffect, useLayoutEffect, version, type ReactNode } from 'react';
import { flushSync } from 'react-dom';
import { createRoot, type Root } from 'react-dom/client';
import { Container, token, type Dependency, type TenureError } from 'tenure-di';
import { useResolve } from 'tenure-di/react';
import { assertNoLeaks } from 'tenure-di/testing';
import { gate, turn } from '../support/helpers';

export const IS_18 = version.startsWith('18.');
export const MODES = [
  { mode: 'plain', Mode: Fragment },
  { mode: 'StrictMode', Mode: StrictMode },
];
/** How long the docs say that a discarded render's scope stays open. */
export const DRAFT_MS = 10_000;

export const UserId = token<string>('UserId');

export class Service {
  readonly id = services.push(this);
  disposals = 0;
  constructor(readonly user = '') {}
  dispose() {
    this.disposals++;
    events.push(`dispose ${this.id}`);
  }
}
/** Scoped, for the supplied user. */
export class Profile extends Service {}
export class Draft extends Service {}
/** Scoped and async. */
export class Feed extends Service {}
/** Transient and async. */
export class Upload extends Service {}

/** Every service made in this test. */
export const services: Service[] = [];
export const events: string[] = [];
export const warnings: TenureError[] = [];
/** One for each async build that has started. The test settles them. */
export const builds: ReturnType<typeof gate<void>>[] = [];
/** What React printed, and each time that a mounted component saw a disposed service. */
export const complaints: string[] = [];
const roots: Root[] = [];

export const open = () => services.filter(({ disposals }) => disposals === 0).map(({ id }) => id);

export function createApp(): Container {
  const slowly = async <T,>(make: () => T) => {
    builds.push(gate());
    await builds.at(-1)!.promise;
    return make();
  };
  return new Container({ onWarning: (warning) => warnings.push(warning) })
    .supplied(UserId)
    .scoped(Service, { deps: [] })
    .scoped(Profile, { deps: [UserId] })
    .transient(Draft, { deps: [] })
    .scoped(Feed, { useAsyncFactory: () => slowly(() => new Feed()) })
    .transient(Upload, { useAsyncFactory: () => slowly(() => new Upload()) });
}

/** Complains if the service is disposed at any moment when the component could use it. */
export function useWatch(service: Service): void {
  const check = (when: string) => void (service.disposals > 0 && complaints.push(`${service.id} is disposed ${when}`));
  check('in a render');
  useLayoutEffect(() => (check('in a layout effect'), () => check('in a layout clean-up')));
  useEffect(() => (check('in an effect'), () => check('in a clean-up')));
}

export function Show({ of = Service }: { of?: Dependency<Service> }) {
  const service = useResolve(of);
  useWatch(service);
  return <i>{`[${service.user}${service.id}]`}</i>;
}

export class Boundary extends Component<{ children: ReactNode }, { error?: TenureError }> {
  override state: { error?: TenureError } = {};
  static getDerivedStateFromError = (error: TenureError) => ({ error });
  override render() {
    const { error } = this.state;
    if (!error) return this.props.children;
    return (
      <button title={error.message} onClick={() => this.setState({ error: undefined })}>
        {error.code ?? error.message}
      </button>
    );
  }
}

/** Lets React finish, and passes its 300 ms pause between a fallback and what follows. */
export async function settle(): Promise<void> {
  for (let round = 0; round < 2; round++) {
    for (let i = 0; i < 25; i++) await turn();
    if (round === 0) jest.advanceTimersByTime(500);
  }
}

/** Moves the clock on, letting React work in between. */
export async function pass(ms: number): Promise<void> {
  for (let passed = 0; passed < ms; passed += 500) await settle();
}

export async function finishBuilds(): Promise<void> {
  for (const build of builds) build.open();
  await settle();
}

export function createView() {
  const element = document.body.appendChild(document.createElement('div'));
  const root = createRoot(element, {
    onCaughtError() {},
    onRecoverableError: (error) => complaints.push(`recovered from ${String(error)}`),
  });
  roots.push(root);
  return {
    root,
    element,
    /** What is visible. */
    text: () => visibleText(element),
    async render(node: ReactNode) {
      flushSync(() => root.render(node));
      await settle();
    },
    async click() {
      element.querySelector('button')!.click();
      await settle();
    },
  };
}

export async function mount(node: ReactNode) {
  const view = createView();
  await view.render(node);
  return view;
}

export function visibleText(node: Node): string {
  if (node.nodeType === node.TEXT_NODE) return node.textContent!;
  return (node as HTMLElement).style?.display === 'none' ? '' : [...node.childNodes].map(visibleText).join('');
}

/** Unmounts everything. All must then be closed, each thing once, without waiting for a draft to expire. */
export async function expectCleanEnd(app: Container): Promise<void> {
  for (const root of roots.splice(0)) root.unmount();
  await settle();
  assertNoLeaks(app);
  expect(services.filter(({ disposals }) => disposals !== 1)).toEqual([]);
}

beforeEach(() => {
  for (const list of [services, events, warnings, builds, complaints]) list.length = 0;
  jest.spyOn(console, 'error').mockImplementation((...args) => {
    // React 18 prints what a boundary catches: as a sentence in development, and as it is in production.
    const wasCaught = String(args[0]).startsWith('The above error occurred') || (IS_18 && args[0] instanceof Error);
    if (!wasCaught) complaints.push(args.join(' '));
  });
});

afterEach(async () => {
  for (const root of roots.splice(0)) root.unmount();
  await settle();
  jest.restoreAllMocks();
  expect({ complaints, warnings }).toEqual({ complaints: [], warnings: [] });
});

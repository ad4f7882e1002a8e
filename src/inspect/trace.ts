import type { Container } from '../container';
import { checkArgument, FUNCTION } from '../errors/arguments';
import { nameOf, summarize } from '../errors/names';
import { TenureError } from '../errors/tenure-error';
import type { Owner } from '../ownership/owner';
import { setTracer, type Settings, type Tracer } from '../ownership/settings';
import type { Key } from '../registration/keys';
import type { Scope } from '../scope';
import { runtimeBehind } from './inside';

/** One construction or disposal, reported as it ends. */
export interface TraceEvent {
  readonly type: 'construct' | 'dispose';
  /** What was adopted or deferred has no key, so this is its name. */
  readonly key: Key;
  readonly name: string;
  readonly lifetime: 'singleton' | 'scoped' | 'transient' | 'value' | 'adopted' | 'deferred';
  readonly owner: Scope;
  /** Milliseconds in the constructor or factory and `init`, or in the disposer. Dependencies are not counted. */
  readonly duration: number;
  /** Whether it threw or rejected. */
  readonly failed: boolean;
}

interface Subscription {
  readonly container: Owner;
  listener: ((event: TraceEvent) => unknown) | undefined;
}

/** The subscriptions ride on the tracer, so that every copy of the package finds the same ones. */
type SharedTracer = Tracer & { readonly subscriptions: Set<Subscription> };

/**
 * Reports each construction and disposal in the container, its scopes and its child containers, until the function
 * that it returns is called. Meanwhile nothing is compiled.
 */
export function trace(container: Container, listener: (event: TraceEvent) => unknown): () => void {
  const { owner, settings } = runtimeBehind(container, 'trace');
  checkArgument('The listener', listener, FUNCTION);
  owner.assertNotClosed();
  if (settings.tracer === undefined) switchTracer(owner, createTracer());
  const { subscriptions } = settings.tracer as SharedTracer;
  const subscription: Subscription = { container: owner, listener };
  subscriptions.add(subscription);

  const leave = (): void => {
    if (subscriptions.delete(subscription) && subscriptions.size === 0) switchTracer(owner, undefined);
  };
  // A child shares the tracer with its parent, which must not go on paying for it.
  if (owner.parent) owner.whenClosed(leave);
  return () => {
    subscription.listener = undefined;
    owner.stopListening(leave);
    leave();
  };
}

/** Compiled code never calls the tracer, so the whole family drops what it has, and may warm up again. */
function switchTracer(member: Owner, tracer: Tracer | undefined): void {
  setTracer(member.host.settings, tracer);
  const root = member.lineage().at(-1)!;
  for (const container of root.subtree((child) => child.isContainer)) container.host.forget();
}

function createTracer(): SharedTracer {
  const subscriptions = new Set<Subscription>();
  const begin: Tracer = (type, { key, lifetime }, where) => {
    const owner = where as Owner;
    const watching = [...subscriptions].filter(({ container }) => owner.isWithin(container));
    const started = performance.now();
    return (failed) => {
      const duration = performance.now() - started;
      for (const { listener } of watching) {
        const event = { type, key, name: nameOf(key), lifetime, owner: owner.scope, duration, failed } as TraceEvent;
        if (listener) tell(listener, event, owner.host.settings);
      }
    };
  };
  return Object.assign(begin, { subscriptions });
}

function tell(listener: (event: TraceEvent) => unknown, event: TraceEvent, { warn }: Settings): void {
  const report = (cause: unknown): void =>
    warn(
      new TenureError(
        'INVALID_ARGUMENT',
        `A trace listener failed on ${event.name}: ${summarize(cause)}`,
        'The container carried on. See "cause", and handle the error in the listener.',
        { trail: [event], cause },
      ),
    );
  try {
    const result = listener(event);
    if (Object(result) === result) Promise.resolve(result).catch(report);
  } catch (error) {
    report(error);
  }
}

// A component that suspends on its first render loses its state, so its builds are kept here, by scope and dependency.
import type { Dependency } from '../index';
import { noteBuildInDraft } from './endless-tries';
import { Failure } from './failure';
import { findFree } from './find-free';
import type { ProvidedScope } from './provided-scope';
import { Resolution } from './resolution';
import { sameDependency } from './same-dependency';
import { after, currentTurn, DRAFT_MS } from './time';

interface Build {
  /** Of the hook that started it, on a server or while hydrating. */
  readonly place: string | undefined;
  /** Never rejects. */
  readonly settled: Promise<void>;
  result?: Resolution;
  /** The turn in which a component last suspended on it. */
  awaitedIn?: number;
  /** What components suspend on. */
  wakeUp?: Promise<void> | undefined;
}

/** The builds of one dependency in one scope that no mounted component has taken yet. */
interface Builds {
  readonly dependency: Dependency;
  readonly list: Set<Build>;
  failure?: Failure | undefined;
}

const byScope = new WeakMap<ProvidedScope, Builds[]>();

/** Gives a finished build of the dependency. Otherwise it throws its error, or a promise for React to wait on. */
export function takeOrSuspend(provided: ProvidedScope, dependency: Dependency, place: string | undefined): Resolution {
  const builds = buildsOf(provided, dependency);
  const candidates = [...builds.list].filter((build) => place === undefined || build.place === place);
  const finished = candidates.flatMap(({ result }) => result ?? []);
  const free = place === undefined ? findFree(finished, () => true) : finished[0];
  if (free) return free;
  builds.failure?.throwUnlessForgotten();

  // One build serves all who wait for it, until it turns out to be a transient, of which each needs its own.
  const needsOwn = finished.length > 0;
  const build =
    candidates.find(({ result, awaitedIn }) => !result && !(needsOwn && awaitedIn === currentTurn())) ??
    start(provided, builds, place);
  build.awaitedIn = currentTurn();
  provided.renew();
  throw (build.wakeUp ??= wakeUpFor(build));
}

function buildsOf(provided: ProvidedScope, dependency: Dependency): Builds {
  const all = byScope.get(provided) ?? [];
  const known = all.find((builds) => sameDependency(builds.dependency, dependency));
  if (known) return known;
  const builds: Builds = { dependency, list: new Set() };
  byScope.set(provided, [...all.filter(({ list, failure }) => list.size > 0 || failure), builds]);
  return builds;
}

function start(provided: ProvidedScope, builds: Builds, place: string | undefined): Build {
  const count = (builds.failure?.count ?? 0) + 1;
  const unlist = (): void => void builds.list.delete(build);
  const succeed = (value: unknown): void => {
    builds.failure = undefined;
    build.result = new Resolution(provided, builds.dependency, value, unlist);
    build.result.renew();
    if (provided.isDraft && !provided.isOnServer) noteBuildInDraft();
  };
  const fail = (error: unknown): void => {
    builds.failure = new Failure(error, count);
    unlist();
  };
  const build: Build = { place, settled: provided.scope.resolveAsync(builds.dependency).then(succeed, fail) };
  builds.list.add(build);
  return build;
}

/** Wakes React early if the build is slow. A render that is still wanted then runs again, which renews its drafts. */
function wakeUpFor(build: Build): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      cancel();
      build.wakeUp = undefined;
      resolve();
    };
    const cancel = after(DRAFT_MS / 2, wake);
    void build.settled.then(wake);
  });
}

// What must hold on every platform. It uses nothing from Node, and no class name, since minifiers change those.
import { Container, factory, owned, TenureError, token, type ContainerOptions } from 'tenure-di';
import { graphOf, ownershipTree, toMermaid } from 'tenure-di/inspect';
import { assertNoLeaks, isolate } from 'tenure-di/testing';
import { runsGeneratedCode } from './generated-code.js';
import { failureOf, same } from './same.js';

const { containerOptions } = globalThis as { containerOptions?: ContainerOptions };
const Log = token<string[]>('Log');
const User = token<string>('User');

class Pool {
  constructor(readonly log: string[]) {}
  async [Symbol.asyncDispose]() {
    await new Promise((resolve) => setTimeout(resolve));
    this.log.push('pool');
  }
}

class Session {
  constructor(
    readonly pool: Pool,
    readonly user: string,
  ) {}
  [Symbol.dispose]() {
    this.pool.log.push(`session ${this.user}`);
  }
}

class Handler {
  constructor(readonly session: Session) {}
  dispose() {
    this.session.pool.log.push(`handler ${this.session.user}`);
  }
}

function shop(log: string[]): Container {
  return new Container(containerOptions)
    .value(Log, log)
    .singleton(Pool, { deps: [Log] })
    .supplied(User)
    .scoped(Session, { deps: [Pool, User] })
    .transient(Handler, { deps: [Session] });
}

async function orderedDisposal() {
  const log: string[] = [];
  {
    await using app = shop(log);
    app.createScope().supply(User, 'left open').resolve(Session);
    await using request = app.createScope().supply(User, 'ada');
    same(request.resolve(Handler).session === request.resolve(Session), true);
    same(log, []);
  }
  same(log, ['handler ada', 'session ada', 'session left open', 'pool']);
}

async function handles() {
  const log: string[] = [];
  await using app = shop(log);
  {
    using handle = app.resolve(factory(owned(Handler), [User]))('grace');
    same(handle.value.session.user, 'grace');
  }
  same(log, ['handler grace', 'session grace']);
}

async function asyncBuilds() {
  const Connection = token<{ serial: number }>('Connection');
  const outcomes: string[] = [];
  let opened = 0;
  await using app = new Container(containerOptions).scoped(Connection, {
    useAsyncFactory: async () => ({ serial: ++opened }),
    dispose: (_connection, outcome) => outcomes.push(outcome.status),
  });
  await app.withScope(async (scope) => {
    const error = await failureOf(() => scope.resolve(Connection));
    same(error instanceof TenureError && [error.code, error.path], ['ASYNC_REQUIRED', ['Connection']]);
    const both = await Promise.all([scope.resolveAsync(Connection), scope.resolveAsync(Connection)]);
    same(both, [{ serial: 1 }, { serial: 1 }]);
  });
  await failureOf(() => app.withScope((scope) => scope.resolveAsync(Connection).then(() => Promise.reject('no'))));
  same(outcomes, ['succeeded', 'failed']);
}

async function hotPlans() {
  const log: string[] = [];
  await using app = shop(log);
  const compiled = runsGeneratedCode(() => {
    for (let i = 0; i < 1000; i++) {
      {
        using request = app.createScope().supply(User, `${i}`);
        request.resolve(Handler);
      }
      same(log.splice(0), [`handler ${i}`, `session ${i}`]);
    }
  });
  return compiled ? 'compiled' : 'interpreted';
}

async function testingKit() {
  const Clock = token<{ now(): string }>('Clock');
  const Time = token<string>('Time');
  await using app = shop([])
    .value(Clock, { now: () => 'real' })
    .scoped(Time, { deps: [Clock], useFactory: (clock) => clock.now() });
  await using isolated = isolate(app, Time, { fn: () => () => 'mocked' });
  same(isolated.unit, 'mocked');
  assertNoLeaks(app);
  app.createScope('forgotten');
  const error = await failureOf(() => assertNoLeaks(app));
  same(error instanceof TenureError && error.code, 'LEAK');
}

async function inspection() {
  await using app = shop([]);
  const graph = graphOf(app);
  same([graph.nodes.length, graph.edges.length, toMermaid(graph).includes('User')], [5, 4, true]);
  app.createScope().supply(User, 'ada').resolve(Handler);
  same(ownershipTree(app).children[0].owns.length, 2);
}

/** Never called: the compiler must refuse each line, which it would not if the types had decayed to `any`. */
export function mistakes(app: Container) {
  // @ts-expect-error the order is wrong
  app.scoped(Session, { deps: [User, Pool] });
  // @ts-expect-error the key holds a string
  app.value(User, 1);
}

/** Runs everything, and gives a line that names what passed. */
export async function runScenarios(decorators: () => Promise<string>): Promise<string> {
  const scenarios = { orderedDisposal, handles, asyncBuilds, hotPlans, testingKit, inspection, decorators };
  const passed: string[] = [];
  for (const [name, scenario] of Object.entries(scenarios)) {
    const detail = await scenario();
    passed.push(detail ? `${name}=${detail}` : name);
  }
  return passed.join(' ');
}

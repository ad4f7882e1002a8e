// The part of jest's API that the core's tests use, on jest's own `expect` and mocks.
import timers from '@sinonjs/fake-timers';
import { expect } from 'expect';
import { ModuleMocker } from 'jest-mock';
import { loader } from './modules.mjs';

const { setTimeout, clearTimeout } = globalThis;
const mocker = new ModuleMocker(globalThis);
let clock;
let suite;
let tests;

expect.extend({
  toMatchInlineSnapshot(text, snapshot) {
    const indent = snapshot.match(/\n( *)"/)[1];
    return { pass: `"${text}"` === snapshot.trim().replaceAll(`\n${indent}`, '\n'), message: () => text };
  },
});

const withEach = (declare) =>
  Object.assign(declare, {
    each: (rows) => (name, body) =>
      rows.forEach((row) => declare(name, () => (rows.every(Array.isArray) ? body(...row) : body(row)))),
  });

const jest = {
  fn: mocker.fn.bind(mocker),
  spyOn: mocker.spyOn.bind(mocker),
  restoreAllMocks: () => mocker.restoreAllMocks(),
  isolateModules: (body) => body(),
  requireActual: (name) => loader()(name),
  useFakeTimers() {
    clock?.uninstall();
    clock = timers.install({ toFake: ['setTimeout', 'clearTimeout'] });
  },
  useRealTimers() {
    clock?.uninstall();
    clock = undefined;
  },
  advanceTimersByTimeAsync: (milliseconds) => clock.tickAsync(milliseconds),
  getTimerCount: () => clock.countTimers(),
};

Object.assign(globalThis, {
  expect,
  jest,
  beforeEach: (hook) => suite.at(-1).before.push(hook),
  afterEach: (hook) => suite.at(-1).after.push(hook),
  test: withEach((name, body) => tests.push({ name, body, suite })),
  describe: withEach((_name, body) => {
    const outer = suite;
    suite = [...outer, { before: [], after: [] }];
    body();
    suite = outer;
  }),
});

/** The tests that `load` declares. */
export function collect(load) {
  suite = [{ before: [], after: [] }];
  tests = [];
  load();
  return tests;
}

let failRunningTest;
for (const event of ['unhandledRejection', 'uncaughtException']) {
  process.removeAllListeners(event);
  process.on(event, (error) => failRunningTest?.(error));
}

/** Rejects if the test fails, throws where nobody listens, or has not ended after `limit` milliseconds. */
export async function runTest({ body, suite }, limit) {
  let timer;
  try {
    await new Promise((resolve, reject) => {
      failRunningTest = reject;
      timer = setTimeout(() => reject(new Error('The test hangs.')), limit);
      (async () => {
        for (const step of [...suite.flatMap(({ before }) => before), body]) await step();
        jest.useRealTimers();
        await new Promise(setImmediate);
      })().then(resolve, reject);
    });
  } finally {
    clearTimeout(timer);
    for (const hook of suite.flatMap(({ after }) => after)) hook();
    jest.useRealTimers();
    jest.restoreAllMocks();
  }
}

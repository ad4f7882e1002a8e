// Each service is a class of its own, made from source text, as in a real application. One class reused would keep
// every call site in a container monomorphic, and flatter them all.

export const counters = { disposals: 0 };

/** The engine's one copy of a string, as a literal in source is. Any other would slow the peers' string keys. */
const asLiteral = (text) => Object.keys({ [text]: true })[0];

/** Turns rows of [name, lifetime, dependency names, disposal] into services. The last is the root. */
function define(rows) {
  const byName = new Map();
  return rows.map(([text, lifetime, depTexts = [], disposable = false]) => {
    const name = asLiteral(text);
    const names = depTexts.map(asLiteral);
    const source = `return class ${name.toUpperCase()} {
      constructor(${names.join(', ')}) { this.${name}Ready = true; ${names.map((dep) => `this.${dep} = ${dep};`).join(' ')} }
      ${disposable ? `${disposable === 'async' ? 'async ' : ''}dispose() { counters.disposals++; }` : ''}
    }`;
    const deps = names.map((dep) => byName.get(dep));
    const Class = new Function('counters', source)(counters);
    const service = { name, lifetime, disposable, Class, deps, names, classes: deps.map((dep) => dep.Class) };
    byName.set(name, service);
    return service;
  });
}

/** The service and all that it needs. */
export function reachedFrom(root) {
  const reached = new Set([root]);
  for (const { deps } of reached) for (const dep of deps) reached.add(dep);
  return reached;
}

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const singletons = (count) => times(count, (i) => [`s${i}`, 'singleton']);

export const flat = () => define(singletons(16));

/** A full binary tree of 15 transients. Each of the 8 leaves takes one of 4 singletons. */
export const tree = () =>
  define([
    ...singletons(4),
    ...times(15, (i) => 15 - i).map((n) => [
      `t${n}`,
      'transient',
      n > 7 ? [`s${n % 4}`] : [`t${2 * n}`, `t${2 * n + 1}`],
    ]),
  ]);

export const chain = () =>
  define([...singletons(1), ...times(12, (i) => [`t${i}`, 'transient', [i ? `t${i - 1}` : 's0']])]);

export const wide = () =>
  define([
    ...singletons(4),
    ...times(10, (i) => [`t${i}`, 'transient', [`s${i % 4}`, `s${(i + 1) % 4}`]]),
    ['root', 'transient', times(10, (i) => `t${i}`)],
  ]);

/**
 * 8 scoped services, 3 of them disposable, and 4 transients, over 2 singletons. For the web, two of the disposers are
 * async, and the session takes a user that the request supplies.
 */
export const request = ({ isWeb = false } = {}) =>
  define([
    ...singletons(2),
    ...(isWeb ? [['user', 'supplied']] : []),
    ['connection', 'scoped', ['s0'], isWeb ? 'async' : true],
    ['transaction', 'scoped', ['connection'], isWeb ? 'async' : true],
    ['log', 'scoped', ['s1'], true],
    ['session', 'scoped', isWeb ? ['log', 'user'] : ['log']],
    ['users', 'scoped', ['transaction', 'log']],
    ['orders', 'scoped', ['transaction', 'log']],
    ['stock', 'scoped', ['transaction']],
    ['rights', 'scoped', ['session', 'users']],
    ['pricing', 'transient', ['stock', 's1']],
    ['checker', 'transient', ['rights']],
    ['checkout', 'transient', ['orders', 'pricing']],
    ['handler', 'transient', ['checker', 'checkout', 'session']],
  ]);

/** 30 scoped services, 10 of them disposable, and 10 transients, over 6 singletons. Each takes two to five others. */
export function largeRequest() {
  const rows = singletons(6);
  for (let i = 0; i < 40; i++) {
    const names = times(2 + (i % 4), (n) => rows.at(-1 - ((n * n + n * (i % 3)) % rows.length))[0]);
    // One consumer for each transient, so that it is built once.
    const deps = [...new Set(names)].filter((name, n) => n === 0 || name[0] !== 't');
    rows.push(i % 4 === 3 ? [`t${i}`, 'transient', deps] : [`r${i}`, 'scoped', deps, i % 4 === 0]);
  }
  return define(rows);
}

/** 100 handlers over three layers of scoped services, which they share. A handler reaches about 16 of the 205. */
export function server() {
  let seed = 1;
  const pick = (prefix, among, count) => [
    ...new Set(times(count, () => prefix + ((seed = (seed * 48271) % 2147483647) % among))),
  ];
  return define([
    ...singletons(20),
    ...times(5, (i) => [`c${i}`, 'scoped', pick('s', 20, 1), true]),
    ...times(60, (i) => [`r${i}`, 'scoped', [...pick('c', 5, 2), ...pick('s', 20, 1)]]),
    ...times(140, (i) => [`v${i}`, 'scoped', [...pick('r', 60, 3), ...pick('c', 5, 1)]]),
    ...times(100, (i) => [`h${i}`, 'transient', [...pick('v', 140, 3), ...pick('s', 20, 1)]]),
  ]);
}

/** Singletons in a binary tree, all of which the root reaches. */
export const application = (count) =>
  define(
    times(count, (i) => count - i).map((n) => [
      `s${n}`,
      'singleton',
      [2 * n, 2 * n + 1].filter((dep) => dep <= count).map((dep) => `s${dep}`),
    ]),
  );

export const unrelated = (count) => define(times(count, (i) => [`u${i}`, 'scoped']));

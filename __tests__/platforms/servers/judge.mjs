// Holds the record of a server's runs against the laws, and words the result.
import { nameOf } from './cases.mjs';
import { LAWS, serverProblems } from './laws.mjs';
import { LIMITS } from './limits.mjs';

/** Gives each breach of a law, with the limit that excuses it if there is one. */
export function breachesOf({ row, runs }) {
  return [runs.scoped, runs.commit].flatMap((run) =>
    Object.entries(LAWS).flatMap(([law, check]) => {
      const problem = check(row, run, runs.bare);
      if (!problem) return [];
      const limit = LIMITS.find((limit) => limit.law === law && limit.covers(row, run));
      return [{ name: nameOf(row), mode: run.plan.mode, law, problem, limit }];
    }),
  );
}

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return [...groups];
}

/** The values that each column takes among some breaches, which is usually enough to see their cause. */
function spread(breaches) {
  const rows = breaches.map(({ name, mode }) => [...name.split(' ').slice(1), `[${mode}]`]);
  return rows[0].map((_, i) => [...new Set(rows.map((row) => row[i]))].join('|')).join(' ');
}

export function judge({ results, serverEvents }) {
  const breaches = results.flatMap(breachesOf);
  const failures = breaches.filter(({ limit }) => !limit);
  const excused = breaches.filter(({ limit }) => limit);
  const problems = serverProblems(results, serverEvents);
  const lines = [
    `${results.length} cases, ${new Set(failures.map(({ name }) => name)).size} failed`,
    ...groupBy(failures, ({ law, problem }) => `${law}: ${problem}`).map(
      ([kind, all]) => `${all.length} x ${kind}\n    in ${spread(all)}\n    such as: ${all[0].name}`,
    ),
    ...problems,
    ...groupBy(excused, ({ limit }) => limit.reason).map(([reason, all]) => `${all.length} x known limit: ${reason}`),
  ];
  return { passed: failures.length + problems.length === 0, report: lines.join('\n') };
}

/** All that was seen of one case, for finding out why it fails. */
export function trace(result) {
  const lines = [nameOf(result.row)];
  for (const [mode, { reply, events }] of Object.entries(result.runs)) {
    lines.push(`  ${mode}: ${JSON.stringify(reply)}`);
    for (const { id: _id, event, at, ...details } of events) {
      const time = `${Math.round(at - events[0].at)} ms`.padStart(12);
      lines.push(`${time}  ${event} ${Object.keys(details).length > 0 ? JSON.stringify(details) : ''}`);
    }
  }
  for (const { mode, law, problem, limit } of breachesOf(result))
    lines.push(`  ${limit ? 'limit' : 'FAIL'} [${mode}] ${law}: ${problem}`);
  return lines.join('\n');
}

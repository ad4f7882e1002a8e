// What must hold in every case. A law is given the case, one run with the adapter, and the run without it. It says
// what is wrong, or gives something falsy.
import { appName, HANDLER_HEADERS, HANG_UP_TIMEOUT } from './apps/constants.mjs';
import { isFile, isWhole } from './cases.mjs';

/** Far above any delay that load causes, and far enough below the time-out to be told from it. */
const PROMPT = HANG_UP_TIMEOUT * 0.7;
const VARYING_HEADERS = ['date', 'sec-websocket-accept'];

const commits = (run) => run.plan.mode === 'commit';
const isGood = ({ status, ending }) => status < 400 && ending === 'whole';
const show = ({ status, ending }) => `${status ?? 'no status'}, ${ending}`;
const showError = (error) => (error ? (error.code ?? `"${error.message}"`) : 'no error');

/** A commit fails when its disposer throws, or when the request throws under a reply that would have been good. */
const commitFails = (c, run, bare) =>
  commits(run) && (c.fault === 'disposer' || (run.first('threw') && bare.reply.status < 400));

/** The client is there to be told of a failed disposer. A socket's reply has gone out long before. */
const failsOnlyToCommit = (c, run) =>
  commits(run) && c.fault === 'disposer' && c.leaves === 'never' && c.body !== 'socket';

function allowedOutcomes(c, run) {
  if (run.first('threw') || c.fault === 'status-503') return ['failed'];
  if (c.fault === 'status-404') return [commits(run) ? 'failed' : 'unknown'];
  if (c.leaves === 'never') return [commits(run) ? 'succeeded' : 'unknown'];
  // A body that exists in full may have been committed before its first byte was sent.
  const mayBeCommitted = commits(run) && c.leaves === 'mid-body' && (isWhole(c) || isFile(c));
  return mayBeCommitted ? ['failed', 'succeeded'] : ['failed'];
}

function difference(reply, bare) {
  if (reply.ending !== bare.ending) return `${show(reply)}, but without the adapter ${show(bare)}`;
  // How much gets out ahead of a cut is a race.
  if (reply.ending === 'cut' && !(reply.status && bare.status)) return;
  if (reply.status !== bare.status) return `${show(reply)}, but without the adapter ${show(bare)}`;
  const headers = Object.keys({ ...reply.headers, ...bare.headers })
    .filter((name) => !VARYING_HEADERS.includes(name) && String(reply.headers[name]) !== String(bare.headers[name]))
    .map((name) => `${name} is ${reply.headers[name] ?? 'missing'}, not ${bare.headers[name] ?? 'missing'}`);
  if (headers.length > 0) return headers.join('; ');
  return reply.bytes !== bare.bytes && `${reply.bytes}, not ${bare.bytes}`;
}

export const LAWS = {
  // Tests the suite itself: two replies that are broken alike would pass for the same.
  'works without the adapter'(c, _run, { reply }) {
    if (c.leaves !== 'never' || c.fault !== 'no-fault') return;
    const hasBody = c.method !== 'HEAD' && !['none', 'socket'].includes(c.body);
    return (!isGood(reply) || reply.hasHandlersBody !== hasBody) && show(reply);
  },

  answers: (_c, run, bare) =>
    run.reply.ending === 'hung' && `the client was left waiting; without the adapter: ${show(bare.reply)}`,

  'same reply': (c, run, bare) =>
    run.reply.ending !== 'hung' && !commitFails(c, run, bare) && difference(run.reply, bare.reply),

  'refusal holds': (c, run) => c.fault === 'setup' && run.first('handler') && 'the handler ran after setup threw',

  'open while in use': (_c, run) => run.first('late use') && `closed under ${run.first('late use').where}`,

  'closes once': (_c, run) => run.all('closing').length !== 1 && `closed ${run.all('closing').length} times`,

  'closes promptly'(_c, run) {
    const closing = run.first('closing');
    if (!closing) return;
    const lastNeed = run.events.findLast(({ event, at }) => ['idle', 'client done'].includes(event) && at < closing.at);
    // Only an earlier error can hide the TIMEOUT, so only then is the clock asked.
    const waited = closing.error && (closing.error.code === 'TIMEOUT' || closing.at - lastNeed?.at > PROMPT);
    return waited && 'waited for hangUpTimeout';
  },

  'right outcome'(c, run) {
    const { status } = run.first('closing') ?? {};
    const allowed = allowedOutcomes(c, run);
    return status && !allowed.includes(status) && `${status}, not ${allowed.join(' or ')}`;
  },

  'real error'(c, run) {
    const { status, error } = run.first('closing') ?? {};
    // After a hang-up, a stream is already destroyed or cancelled, and drops what its source throws.
    if (status !== 'failed' || !run.first('threw') || (c.fault === 'mid-stream' && c.leaves !== 'never')) return;
    return error?.message !== `Thrown in ${c.fault}` && `failed with ${showError(error)}`;
  },

  'commit comes first'(c, run) {
    if (!commits(run) || !isGood(run.reply) || c.body === 'socket') return;
    const [closing, committed] = [run.first('closing'), run.first('commit gate')];
    if (closing?.status !== 'succeeded') return `a whole good reply, though the outcome was ${closing?.status}`;
    if (c.fault === 'disposer') return 'a whole good reply, though the disposer failed';
    return !(committed?.at < run.first('client done').at) && 'a whole good reply before the scope had closed';
  },

  'failed commit is an error reply'(c, run) {
    if (!failsOnlyToCommit(c, run)) return;
    const { reply } = run;
    if (reply.ending === 'cut') return isWhole(c) && 'cut, though the body was whole';
    if (reply.ending !== 'whole' || isGood(reply)) return;
    if (reply.status !== 500) return `status ${reply.status}`;
    const kept = Object.keys(HANDLER_HEADERS).filter((name) => name in reply.headers);
    return (kept.length > 0 || reply.hasHandlersBody) && `kept the handler's ${kept.join(', ') || 'body'}`;
  },

  'failed commit reaches the error handler'(c, run) {
    if (!failsOnlyToCommit(c, run) || run.reply.status !== 500) return;
    const error = run.first('error handler');
    const isRight = error?.code === 'DISPOSAL_FAILED' && error.first === 'Thrown in disposer';
    return !isRight && `the error handler got ${showError(error)}`;
  },

  'failed disposer is reported'(c, run) {
    const reports = run.all('onError').length;
    if (c.fault !== 'disposer') return reports > 0 && `onError got ${showError(run.first('onError'))}`;
    const handled = run.all('error handler').some(({ code }) => code === 'DISPOSAL_FAILED');
    return run.first('closed') && (reports > 1 || (reports === 0 && !handled)) && `reported ${reports} times`;
  },

  'nothing uncaught': (_c, run, bare) => !bare.first('uncaught') && run.first('uncaught')?.message.split('\n')[0],
};

/** What must hold for a server as a whole. Gives a list of what is wrong. */
export function serverProblems(results, serverEvents) {
  const problems = serverEvents
    .filter(({ event, code }) => event === 'uncaught' || code !== 'NOT_COMMITTED')
    .map(({ event, message }) => `${event}: ${message}`);

  const runsByApp = new Map();
  for (const run of results.flatMap(({ runs }) => [runs.scoped, runs.commit]))
    runsByApp.set(appName(run.plan), [...(runsByApp.get(appName(run.plan)) ?? []), run]);
  for (const [app, runs] of runsByApp) {
    const unknown = runs.filter((run) => !commits(run) && run.first('closing')?.status === 'unknown');
    const warnings = serverEvents.filter((event) => event.app === app && event.code === 'NOT_COMMITTED').length;
    // A scope whose disposer failed reports that instead.
    const mustWarn = unknown.some(({ plan, reply }) => isGood(reply) && plan.fault !== 'disposer');
    const [least, most] = [mustWarn ? 1 : 0, unknown.length > 0 ? 1 : 0];
    if (warnings < least || warnings > most) problems.push(`${warnings} NOT_COMMITTED warnings from the app "${app}"`);
  }
  return [...new Set(problems)];
}

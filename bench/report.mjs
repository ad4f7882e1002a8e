// Turns samples, by scenario and then by entrant, into Markdown.
import { readFileSync } from 'node:fs';
import { cpus, type } from 'node:os';
import { entrants } from './entrants.mjs';
import { scenarios } from './scenarios.mjs';
import { ratio, typical } from './statistics.mjs';

const TENURE = ['Tenure', 'Tenure, jit: false'];

export function duration(nanoseconds) {
  const [divisor, unit] = nanoseconds < 1e4 ? [1, 'ns'] : nanoseconds < 1e7 ? [1e3, 'µs'] : [1e6, 'ms'];
  return `${Number((nanoseconds / divisor).toPrecision(3)).toLocaleString('en')} ${unit}`;
}

function table(head, rows) {
  return [head, head.map((_, column) => (column ? '--:' : '---')), ...rows]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');
}

/** The one that Tenure gains least on. */
function fastestPeer(samples) {
  const lead = (name) => ratio(samples[name], samples.Tenure).median;
  return Object.keys(samples)
    .filter((name) => entrants[name].peer)
    .reduce((best, name) => (lead(name) < lead(best) ? name : best));
}

const compared = (results) => Object.keys(results).filter((name) => !scenarios[name].tenureOnly);

function ratios(results, names, withRange) {
  return table(
    ['Speed against the fastest peer (above 1× is faster)', 'Fastest peer', 'Tenure', 'With `jit: false`'],
    names.map((name) => {
      const samples = results[name];
      const peer = fastestPeer(samples);
      const cells = TENURE.map((entrant) => {
        const { median, least, most } = ratio(samples[peer], samples[entrant]);
        return `${median.toFixed(2)}×${withRange ? ` (${least.toFixed(2)} to ${most.toFixed(2)})` : ''}`;
      });
      return [scenarios[name].title, peer, ...cells];
    }),
  );
}

export function headline(results) {
  return ratios(
    results,
    compared(results).filter((name) => scenarios[name].isHeadline),
  );
}

/** For the console only. */
export function againstTargets(results) {
  const rows = compared(results).flatMap((name) =>
    (scenarios[name].targets ?? []).map((target, i) => {
      const { median } = ratio(results[name][fastestPeer(results[name])], results[name][TENURE[i]]);
      return [`${scenarios[name].title}, ${TENURE[i]}`, median.toFixed(2), target, median < target ? 'MISSED' : 'met'];
    }),
  );
  const notes = Object.keys(results).filter((name) => scenarios[name].target);
  return [
    table(['Against the targets', 'Measured', 'Target', ''], rows),
    ...notes.map((name) => `${scenarios[name].title} should be: ${scenarios[name].target}.`),
  ].join('\n\n');
}

function alone(results) {
  const rows = Object.keys(results)
    .filter((name) => scenarios[name].tenureOnly)
    .map((name) => {
      const { title, unit, against } = scenarios[name];
      const cells = TENURE.map((entrant) => {
        const samples = results[name][entrant];
        const figure = typical(samples);
        const base = results[against]?.[entrant];
        return (
          (unit ? `${Math.round(figure)} ${unit}` : duration(figure)) +
          (base ? ` (${ratio(samples, base).median.toFixed(2)} times)` : '')
        );
      });
      return [title + (against ? `, against "${scenarios[against].title}"` : ''), ...cells];
    });
  return rows.length > 0 ? table(['Tenure alone', 'Tenure', 'With `jit: false`'], rows) : '';
}

function setting(rounds) {
  const versions = [...new Set(Object.values(entrants).flatMap(({ peer }) => peer ?? []))].map((peer) => {
    const { version } = JSON.parse(readFileSync(new URL(`node_modules/${peer}/package.json`, import.meta.url), 'utf8'));
    return `${peer} ${version}`;
  });
  return `Medians of ${rounds === 1 ? 'one round' : `${rounds} rounds`} on Node ${process.versions.node}, ${type()}, ${cpus().length} cores of ${cpus()[0].model.trim()}.\nPeers: ${versions.join(', ')}.`;
}

export function report(results, rounds) {
  const names = compared(results);
  const times = table(
    ['Time for one', ...Object.keys(entrants)],
    names.map((name) => [
      scenarios[name].title,
      ...Object.keys(entrants).map((entrant) =>
        results[name][entrant] ? duration(typical(results[name][entrant])) : '',
      ),
    ]),
  );
  return [ratios(results, names, rounds > 1), times, alone(results), setting(rounds)].join('\n\n');
}

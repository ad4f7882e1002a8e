// Turns medians, by scenario and then by entrant, into Markdown.
import { readFileSync } from 'node:fs';
import { cpus, type } from 'node:os';
import { entrants } from './entrants.mjs';
import { scenarios } from './scenarios.mjs';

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

function fastestPeer(times) {
  return Object.keys(times)
    .filter((name) => entrants[name].peer)
    .reduce((best, name) => (times[name] < times[best] ? name : best));
}

const compared = (medians) => Object.keys(medians).filter((name) => !scenarios[name].tenureOnly);

function ratios(medians, names) {
  return table(
    ['Times as fast as the fastest peer', 'Fastest peer', 'Tenure', 'With `jit: false`'],
    names.map((name) => {
      const times = medians[name];
      const peer = fastestPeer(times);
      const cells = TENURE.map((entrant, i) => {
        const ratio = times[peer] / times[entrant];
        const target = scenarios[name].targets?.[i];
        return ratio.toFixed(2) + (target ? ` (target ${target}${ratio < target ? ', **missed**' : ''})` : '');
      });
      return [scenarios[name].title, peer, ...cells];
    }),
  );
}

export function headline(medians) {
  return ratios(
    medians,
    compared(medians).filter((name) => scenarios[name].targets),
  );
}

function alone(medians) {
  const rows = Object.keys(medians)
    .filter((name) => scenarios[name].tenureOnly)
    .map((name) => {
      const { title, unit, against, target = '' } = scenarios[name];
      const cells = TENURE.map((entrant) => {
        const figure = medians[name][entrant];
        const base = medians[against]?.[entrant];
        return (
          (unit ? `${Math.round(figure)} ${unit}` : duration(figure)) +
          (base ? ` (${(figure / base).toFixed(2)} times)` : '')
        );
      });
      return [title + (against ? `, against "${scenarios[against].title}"` : ''), ...cells, target];
    });
  return table(['Tenure alone', 'Tenure', 'With `jit: false`', 'Target'], rows);
}

function setting(rounds) {
  const versions = [...new Set(Object.values(entrants).flatMap(({ peer }) => peer ?? []))].map((peer) => {
    const { version } = JSON.parse(readFileSync(new URL(`node_modules/${peer}/package.json`, import.meta.url), 'utf8'));
    return `${peer} ${version}`;
  });
  return `Medians of ${rounds} rounds on Node ${process.versions.node}, ${type()}, ${cpus().length} cores of ${cpus()[0].model.trim()}.\nPeers: ${versions.join(', ')}.`;
}

export function report(medians, rounds) {
  const names = compared(medians);
  const times = table(
    ['Time for one', ...names.map((name) => scenarios[name].title)],
    Object.keys(entrants).map((entrant) => [entrant, ...names.map((name) => duration(medians[name][entrant]))]),
  );
  return [ratios(medians, names), times, alone(medians), setting(rounds)].join('\n\n');
}

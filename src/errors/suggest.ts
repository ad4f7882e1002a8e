import { nameOf } from './names';

/** A sentence about the candidate most like `wanted`, or '' if none is near. */
export function suggest(wanted: unknown, candidates: Iterable<unknown>): string {
  const name = nameOf(wanted);
  let best = '';
  let bestDistance = name.length > 5 ? 3 : name.length > 2 ? 2 : 1;
  for (const candidate of candidates) {
    const other = nameOf(candidate);
    if (other === name) {
      return `A different key is also named ${name}: keys compare by identity, so import the one that was registered. `;
    }
    if (Math.abs(other.length - name.length) >= bestDistance) continue;
    const distance = editDistance(name.toLowerCase(), other.toLowerCase());
    if (distance < bestDistance) [best, bestDistance] = [other, distance];
  }
  return best && `Did you mean ${best}? `;
}

/** Insertions, deletions, substitutions and swaps of neighbours each count as one edit. */
function editDistance(a: string, b: string): number {
  let twoBack: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], twoBack[j - 2] + 1);
    }
    [twoBack, last] = [last, row];
  }
  return last[b.length];
}

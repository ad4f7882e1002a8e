// An entrant's samples in a scenario are a list of rounds, each with one sample for each turn.

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

export const typical = (rounds) => median(rounds.flat());

/** Divides only samples of the same turn, which met the same host. Gives the median round, and the extreme ones. */
export function ratio(numerators, denominators) {
  const byRound = numerators.map((turns, round) => median(turns.map((time, turn) => time / denominators[round][turn])));
  return { median: median(byRound), least: Math.min(...byRound), most: Math.max(...byRound) };
}

import { SIDES } from '../book.js';
import type { Snapshot } from './read.js';

/** Prices can run past both books and come back within an interval, but hardly by more than this share. */
const MAX_EXCURSION = 0.005;

/** What the counters and the books say of the trades between two snapshots. */
export interface Trading {
  readonly volume: number;
  readonly turnover: number;
  readonly lowestPrice: number;
  readonly highestPrice: number;
}

export function tradingBetween(earlier: Snapshot, later: Snapshot): Trading {
  const prices = [earlier, later].flatMap(({ levels }) => SIDES.flatMap((side) => levels[side].map((l) => l.price)));
  if (later.lastPrice !== undefined) prices.push(later.lastPrice);
  return {
    volume: later.volume - earlier.volume,
    turnover: (later.turnover ?? NaN) - (earlier.turnover ?? NaN),
    lowestPrice: Math.min(...prices),
    highestPrice: Math.max(...prices),
  };
}

/** The turnover in ticks times lots, or undefined when no trades at believable prices could add up to it. */
export function turnoverInSteps(
  { volume, turnover, lowestPrice, highestPrice }: Trading,
  { tick, lot, multiplier }: { tick: number; lot: number; multiplier: number },
): number | undefined {
  const vwap = turnover / volume / multiplier;
  const margin = Math.max(Math.abs(highestPrice) * MAX_EXCURSION, 2 * tick);
  if (!(vwap >= lowestPrice - margin && vwap <= highestPrice + margin)) return undefined;
  const stepValue = tick * lot * multiplier;
  const steps = Math.round(turnover / stepValue);
  // Some feeds round turnover to whole money.
  const tolerance = Number.isInteger(turnover) ? 0.99 : Math.max(stepValue / 100, 0.001);
  return Math.abs(steps * stepValue - turnover) <= tolerance ? steps : undefined;
}

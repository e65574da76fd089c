// Reads what a book shows, at its own tick or grouped by a coarser step.

import type { LevelChanges, Side } from './events.js';
import type { Market } from './market.js';

/** A group's total can pass 2^53. */
export type GroupedLevel = readonly [priceTicks: number, quantityLots: number | bigint];

/** Bids are grouped downward and asks upward, so a group's price is never better than its orders'. */
function groupOf(side: Side, priceTicks: number, stepTicks: number): number {
  const remainder = priceTicks % stepTicks;
  return remainder === 0 ? priceTicks : priceTicks - remainder + (side === 'BUY' ? 0 : stepTicks);
}

export function bestLevels({ book }: Market, side: Side, count: number, stepTicks = 1): GroupedLevel[] {
  const levels: [number, number | bigint][] = [];
  for (let level = book.side(side).best; level !== null; level = level.worse) {
    const priceTicks = groupOf(side, level.key, stepTicks);
    const last = levels.at(-1);
    if (last?.[0] === priceTicks) last[1] = BigInt(last[1]) + BigInt(level.shownLots);
    else if (levels.length < count) levels.push([priceTicks, level.shownLots]);
    else break;
  }
  return levels;
}

/** The groups that contain a depth event's levels, best first, as they now stand. */
export function changedGroups(
  { book }: Market,
  side: Side,
  changes: LevelChanges,
  stepTicks: number,
): readonly GroupedLevel[] {
  const latest = new Map(changes.priceTicks.map((priceTicks, index) => [priceTicks, changes.shownLots[index] ?? 0]));
  const changed = [...latest].sort(([a], [b]) => (side === 'BUY' ? b - a : a - b));
  if (stepTicks === 1) return changed;
  const groups = new Set(changed.map(([priceTicks]) => groupOf(side, priceTicks, stepTicks)));
  return Array.from(groups, (group) => {
    let lots = 0n;
    let level = book.side(side).after(side === 'BUY' ? group + stepTicks : group - stepTicks);
    for (; level !== null && groupOf(side, level.key, stepTicks) === group; level = level.worse) {
      lots += BigInt(level.shownLots);
    }
    return [group, lots];
  });
}

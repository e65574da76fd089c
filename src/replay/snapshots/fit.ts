import { commonStep, sum } from '../numbers.js';

/** Quantities in whole lots, by price in whole ticks. */
export type Allocation = Map<number, number>;

/** What an allocation must add up to: lots, and ticks times lots. */
export interface Totals {
  readonly lots: number;
  readonly value: number;
}

export function addTo(allocation: Allocation, price: number, lots: number): void {
  allocation.set(price, (allocation.get(price) ?? 0) + lots);
}

/** What is still to be placed once `placed` is. */
export function remainder({ lots, value }: Totals, placed: Allocation): Totals {
  return { lots: lots - sum(placed.values(), Number), value: value - sum(placed, ([price, size]) => price * size) };
}

/** Whether some quantities at prices within the range of these could give the totals. */
export function canMeet({ lots, value }: Totals, prices: readonly number[]): boolean {
  if (lots <= 0) return lots === 0 && value === 0;
  return value >= Math.min(...prices) * lots && value <= Math.max(...prices) * lots;
}

/**
 * The shares nearest to `weights`, by relative entropy, whose mean price is `mean`: each weight times e^(slope * price),
 * with the slope found by bisection.
 */
function tilt(weights: Allocation, mean: number): [price: number, share: number][] {
  const entries = [...weights];
  const [lowest, highest] = [Math.min(...weights.keys()), Math.max(...weights.keys())];
  const tilted = (price: number, weight: number, slope: number) =>
    weight * Math.exp(slope * (price - (slope > 0 ? highest : lowest)));
  // Searching the hyperbolic sine of the slope is as fine for a wide range of prices as for a narrow one.
  const slopeAt = (position: number) => Math.sinh(position) / Math.max(highest - lowest, 1);
  let [low, high] = [-16, 16];
  while (high - low > 1e-6) {
    const middle = (low + high) / 2;
    const slope = slopeAt(middle);
    if (sum(entries, ([price, weight]) => tilted(price, weight, slope) * (price - mean)) > 0) high = middle;
    else low = middle;
  }
  const total = sum(entries, ([price, weight]) => tilted(price, weight, slopeAt(low)));
  return entries.map(([price, weight]) => [price, tilted(price, weight, slopeAt(low)) / total]);
}

/** Whole quantities that add up to `count`, by largest remainder. */
function apportion(shares: readonly [number, number][], count: number): Allocation {
  const allocation = new Map(shares.map(([price, share]) => [price, Math.floor(share * count)]));
  const spare = count - sum(allocation.values(), Number);
  const byRemainder = shares.toSorted(([, a], [, b]) => ((b * count) % 1) - ((a * count) % 1));
  for (const [price] of byRemainder.slice(0, spare)) addTo(allocation, price, 1);
  return allocation;
}

/** Moves quantity between prices until rounding has left no value unexplained. */
function settle(allocation: Allocation, totals: Totals): void {
  let missing = remainder(totals, allocation).value;
  while (missing !== 0) {
    const held = [...allocation].filter(([, count]) => count > 0);
    let best: { from: number; to: number; count: number } | undefined;
    let left = Math.abs(missing);
    for (const [from, available] of held) {
      for (const to of allocation.keys()) {
        const count = to === from ? 0 : Math.min(Math.round(missing / (to - from)), available);
        const after = Math.abs(missing - count * (to - from));
        if (count > 0 && after < left) [best, left] = [{ from, to, count }, after];
      }
    }
    // No move between known prices helps: one unit traded at a price that neither snapshot shows.
    const from = (missing > 0 ? Math.min : Math.max)(...held.map(([price]) => price));
    best ??= { from, to: from + missing, count: 1 };
    addTo(allocation, best.from, -best.count);
    addTo(allocation, best.to, best.count);
    missing -= best.count * (best.to - best.from);
  }
}

/**
 * Whole quantities that meet both totals exactly and stay close to the proportions of `weights`. They are multiples
 * of `roundLot` where the totals allow it. The totals must pass `canMeet` for the weights' prices.
 */
export function fit(weights: Allocation, { lots, value }: Totals, roundLot: number): Allocation {
  if (lots === 0) return new Map();
  const unit = commonStep(commonStep(roundLot, lots), value);
  const allocation = apportion(tilt(weights, value / lots), lots / unit);
  settle(allocation, { lots: lots / unit, value: value / unit });
  return new Map([...allocation].filter(([, count]) => count > 0).map(([price, count]) => [price, count * unit]));
}

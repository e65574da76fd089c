import { compareDecimals, type Decimal, parseDecimal } from '../decimal/decimal.js';

/** The most levels that a snapshot has on one side. */
export const SNAPSHOT_LEVELS = 5000;

export interface PriceLevel {
  readonly price: string;
  readonly quantity: string;
}

/** One side of a local book, best first. */
export class BookSide {
  /** Replaced on each change, so that a book once given out stays as it was. */
  levels: readonly PriceLevel[];
  /** The last price of a snapshot that was cut short. Updates tell only part of what lies beyond, so it is left out. */
  private readonly horizon: Decimal | null;

  constructor(
    snapshot: readonly PriceLevel[],
    private readonly order: 'ascending' | 'descending',
  ) {
    this.levels = snapshot;
    this.horizon = snapshot.length < SNAPSHOT_LEVELS ? null : priceOf(snapshot.at(-1));
  }

  /** Whether the market has moved so far toward the horizon that it is time for a new snapshot. */
  get isRunningOut(): boolean {
    return this.horizon !== null && this.levels.length < SNAPSHOT_LEVELS / 2;
  }

  apply(changes: readonly PriceLevel[]): void {
    if (changes.length === 0) return;
    const levels = this.levels.slice();
    for (const change of changes) {
      const price = priceOf(change);
      if (this.horizon !== null && this.isBetter(this.horizon, price)) continue;
      const index = this.placeOf(price, levels);
      const replacedCount = levels[index]?.price === change.price ? 1 : 0;
      if (change.quantity === '0') levels.splice(index, replacedCount);
      else levels.splice(index, replacedCount, change);
    }
    this.levels = levels;
  }

  private placeOf(price: Decimal, levels: readonly PriceLevel[]): number {
    let [low, high] = [0, levels.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.isBetter(priceOf(levels[middle]), price)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private isBetter(a: Decimal, b: Decimal): boolean {
    return compareDecimals(a, b) === (this.order === 'ascending' ? -1 : 1);
  }
}

function priceOf(level: PriceLevel | undefined): Decimal {
  const price = parseDecimal(level?.price ?? '');
  if (price === null) throw new Error(`The server sent "${level?.price}" as a price.`);
  return price;
}

import type { Level, Queued } from './level.js';

export type Side = 'BUY' | 'SELL';
export type TimeInForce = 'GTC' | 'IOC' | 'FOK';
export type SelfTradePrevention = 'NONE' | 'CANCEL_TAKER' | 'CANCEL_MAKER' | 'CANCEL_BOTH' | 'DECREMENT';

/** What few orders have, kept apart so that a plain order stays small. Values are in ticks times lots. */
export interface Conditions {
  /** The most that an iceberg shows at a time. */
  readonly displayLots: number | null;
  /** The least that the order's first execution may be worth. The book clears it at the first trade. */
  minimumValue: bigint | null;
  /** In place of a quantity, the value still to trade. Such an order never rests. */
  budgetValue: bigint | null;
}

/** An order as the book sees it. Callers extend it with whatever else they know of the order. */
export class BookOrder implements Queued<BookOrder> {
  /** The part of `openLots` that is on display while the order rests. */
  shownLots = 0;
  level: Level<this> | null = null;
  ahead: this | null = null;
  behind: this | null = null;
  /** For the caller's `IdTable`. */
  nextInBucket: this | null = null;

  constructor(
    readonly id: number,
    readonly side: Side,
    public priceTicks: number,
    public openLots: number,
    /** Self-trade prevention keeps orders of one owner from trading with each other. */
    readonly ownerId: number,
    readonly conditions: Conditions | null,
  ) {}
}

/** The limit that lets a market order cross every price. */
export function anyPrice(side: Side): number {
  return side === 'BUY' ? Number.MAX_SAFE_INTEGER : 0;
}

export function reaches(taker: Pick<BookOrder, 'side' | 'priceTicks'>, priceTicks: number): boolean {
  return taker.side === 'BUY' ? priceTicks <= taker.priceTicks : priceTicks >= taker.priceTicks;
}

/** Whether a trade of this size is below the resting order's smallest first execution. */
export function isTooSmallFor(maker: BookOrder, lots: number): boolean {
  const minimum = maker.conditions?.minimumValue ?? null;
  return minimum !== null && BigInt(lots) * BigInt(maker.priceTicks) < minimum;
}

export function affordableLots(budgetValue: bigint, priceTicks: number): number {
  return Math.min(Number(budgetValue / BigInt(priceTicks)), Number.MAX_SAFE_INTEGER);
}

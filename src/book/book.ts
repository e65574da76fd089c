import {
  affordableLots,
  type BookOrder,
  isTooSmallFor,
  reaches,
  type SelfTradePrevention,
  type Side,
  type TimeInForce,
} from './book-order.js';
import { ChangedLevels } from './changed-levels.js';
import { Ladder } from './ladder.js';
import type { Level } from './level.js';
import { runTrial, type Sight, type Trial } from './trial.js';

/** What became of an incoming order. With any but the first two, what was left of it is cancelled. */
export type Placement =
  | 'RESTING'
  | 'FILLED'
  | 'IMMEDIATE_OR_CANCEL'
  | 'FILL_OR_KILL'
  | 'SELF_TRADE'
  | 'BELOW_SMALLEST_EXECUTION'
  | 'WOULD_CROSS_LARGER_ORDER'
  | 'LEVEL_FULL';

/** Hears of each change to a resting order just after it is made. It must not change the book. */
export interface BookListener<Order> {
  /** `isRefilled`: the maker is an iceberg that now shows a new part, at the back of its queue. */
  traded(maker: Order, taker: Order, lots: number, isRefilled: boolean): void;
  /** Self-trade prevention has lowered the order's quantity, or taken it off the book. */
  prevented?(maker: Order, isCancelled: boolean): void;
}

/** One market's price-time book. It checks no input and keeps no index of ids: both are its caller's. */
export class Book<Order extends BookOrder> {
  readonly bids = new Ladder<Order>('highest');
  readonly asks = new Ladder<Order>('lowest');
  /** Empty unless the book `tracksChanges`, and then its caller must take them. */
  readonly changedBids = new ChangedLevels(this.bids);
  readonly changedAsks = new ChangedLevels(this.asks);
  /** The most that any level has ever had, which spares `hasRoom` a search. */
  private mostLevelLots = 0;

  constructor(
    private readonly listener: BookListener<Order>,
    private readonly tracksChanges = false,
  ) {}

  side(side: Side): Ladder<Order> {
    return side === 'BUY' ? this.bids : this.asks;
  }

  /** The best level that an order of this side could trade with. */
  bestAgainst(side: Side): Level<Order> | null {
    return side === 'BUY' ? this.asks.best : this.bids.best;
  }

  crosses(side: Side, priceTicks: number): boolean {
    const best = this.bestAgainst(side);
    return best !== null && (side === 'BUY' ? best.key <= priceTicks : best.key >= priceTicks);
  }

  /** Whether the level's total stays a safe integer with this much more. */
  hasRoom(side: Side, priceTicks: number, lots: number): boolean {
    if (this.mostLevelLots + lots <= Number.MAX_SAFE_INTEGER) return true;
    return (this.side(side).at(priceTicks)?.openLots ?? 0) + lots <= Number.MAX_SAFE_INTEGER;
  }

  trial(order: BookOrder, prevention: SelfTradePrevention, sight: Sight = 'all'): Trial {
    return runTrial(this.bestAgainst(order.side), order, prevention, sight);
  }

  /** Trades the order while it crosses, and rests what is left of a GTC order. */
  place(order: Order, timeInForce: TimeInForce, prevention: SelfTradePrevention): Placement {
    if (this.crosses(order.side, order.priceTicks)) {
      const ending = this.refusalOnTrial(order, timeInForce, prevention) ?? this.match(order, prevention);
      if (ending !== null) return ending;
      if (timeInForce === 'GTC' && this.crosses(order.side, order.priceTicks)) return 'WOULD_CROSS_LARGER_ORDER';
      // Decremented below its own smallest execution, it could never trade and would only block its price.
      if (timeInForce === 'GTC' && isTooSmallFor(order, order.openLots)) return 'SELF_TRADE';
    }
    if (timeInForce !== 'GTC') return timeInForce === 'IOC' ? 'IMMEDIATE_OR_CANCEL' : 'FILL_OR_KILL';

    const level = this.side(order.side).add(order.priceTicks, order);
    if (level.openLots + order.openLots > Number.MAX_SAFE_INTEGER) {
      this.side(order.side).remove(order);
      return 'LEVEL_FULL';
    }
    this.count(order, level, order.openLots, displayedLots(order));
    return 'RESTING';
  }

  /** Only a lower quantity keeps the order's place; anything else makes it an incoming order again. */
  amend(order: Order, priceTicks: number, openLots: number, prevention: SelfTradePrevention): Placement {
    if (keepsPlace(order, priceTicks, openLots)) {
      this.resize(order, openLots, Math.min(order.shownLots, openLots));
      return 'RESTING';
    }
    this.remove(order);
    order.priceTicks = priceTicks;
    order.openLots = openLots;
    return this.place(order, 'GTC', prevention);
  }

  /** Takes a resting order off the book. Its `openLots` still says what was left. */
  remove(order: Order): void {
    const { level } = order;
    if (level === null) return;
    this.count(order, level, -order.openLots, -order.shownLots);
    this.side(order.side).remove(order);
  }

  /** Puts an order at the back of its queue without matching it, as recovery does. */
  rest(order: Order, shownLots: number): void {
    this.count(order, this.side(order.side).add(order.priceTicks, order), order.openLots, shownLots);
  }

  /** Changes a resting order's quantities in its place. */
  resize(order: Order, openLots: number, shownLots: number): void {
    if (order.level !== null) this.count(order, order.level, openLots - order.openLots, shownLots - order.shownLots);
    order.openLots = openLots;
  }

  private refusalOnTrial(order: Order, timeInForce: TimeInForce, prevention: SelfTradePrevention): Placement | null {
    const minimum = order.conditions?.minimumValue ?? null;
    if (timeInForce !== 'FOK' && minimum === null) return null;
    const trial = this.trial(order, prevention);
    if (timeInForce === 'FOK' && !trial.isComplete) return 'FILL_OR_KILL';
    return minimum !== null && trial.lots > 0 && trial.value < minimum ? 'BELOW_SMALLEST_EXECUTION' : null;
  }

  /** Null when some of the order is left and nothing more crosses it. */
  private match(taker: Order, prevention: SelfTradePrevention): Placement | null {
    const { conditions } = taker;
    const budgeted = conditions !== null && conditions.budgetValue !== null ? conditions : null;
    let budget = budgeted?.budgetValue ?? 0n;
    let hasMatched = false;

    for (let level = this.bestAgainst(taker.side); level !== null && reaches(taker, level.key); level = level.worse) {
      if (budgeted !== null) taker.openLots = affordableLots(budget, level.key);
      const wantedLots = taker.openLots;
      if (!this.matchLevel(level, taker, prevention)) return 'SELF_TRADE';
      if (taker.openLots < wantedLots) hasMatched = true;
      if (budgeted !== null) budgeted.budgetValue = budget -= BigInt(wantedLots - taker.openLots) * BigInt(level.key);
      // What is left of a budget may still pay for a lot at the next price, once this one is gone.
      if (taker.openLots === 0 && (budgeted === null || level.first !== null)) break;
    }
    return hasMatched && taker.openLots === 0 ? 'FILLED' : null;
  }

  /** False when self-trade prevention ends the taker. */
  private matchLevel(level: Level<Order>, taker: Order, prevention: SelfTradePrevention): boolean {
    let maker = level.first;
    while (maker !== null && taker.openLots > 0) {
      const { behind } = maker;
      const lots = Math.min(taker.openLots, maker.shownLots);
      if (isTooSmallFor(maker, lots)) {
        maker = behind;
      } else if (prevention !== 'NONE' && maker.ownerId === taker.ownerId) {
        if (!this.preventSelfTrade(maker, taker, prevention)) return false;
        maker = behind;
      } else {
        const isRefilled = this.trade(level, maker, taker, lots);
        maker = behind ?? (isRefilled ? maker : null);
      }
    }
    return true;
  }

  private trade(level: Level<Order>, maker: Order, taker: Order, lots: number): boolean {
    taker.openLots -= lots;
    maker.openLots -= lots;
    this.count(maker, level, -lots, -lots);
    if (maker.conditions !== null) maker.conditions.minimumValue = null;
    if (taker.conditions !== null) taker.conditions.minimumValue = null;

    const isRefilled = maker.shownLots === 0 && maker.openLots > 0;
    if (isRefilled) {
      level.unlink(maker);
      level.append(maker);
      this.count(maker, level, 0, displayedLots(maker));
    } else if (maker.openLots === 0) {
      this.side(maker.side).remove(maker);
    }
    this.listener.traded(maker, taker, lots, isRefilled);
    return isRefilled;
  }

  /** Says whether the taker goes on. */
  private preventSelfTrade(maker: Order, taker: Order, prevention: SelfTradePrevention): boolean {
    if (prevention === 'CANCEL_TAKER') return false;
    const excessLots = maker.openLots - taker.openLots;
    if (prevention === 'DECREMENT' && excessLots > 0 && !isTooSmallFor(maker, excessLots)) {
      this.resize(maker, excessLots, Math.min(maker.shownLots, excessLots));
      this.listener.prevented?.(maker, false);
      return false;
    }
    const goesOn = prevention === 'CANCEL_MAKER' || (prevention === 'DECREMENT' && excessLots < 0);
    if (goesOn && prevention === 'DECREMENT') taker.openLots = -excessLots;
    this.remove(maker);
    this.listener.prevented?.(maker, true);
    return goesOn;
  }

  private count(order: Order, level: Level<Order>, addedOpenLots: number, addedShownLots: number): void {
    level.openLots += addedOpenLots;
    if (level.openLots > this.mostLevelLots) this.mostLevelLots = level.openLots;
    if (addedShownLots === 0) return;
    level.shownLots += addedShownLots;
    order.shownLots += addedShownLots;
    if (this.tracksChanges && !level.isChanged) (order.side === 'BUY' ? this.changedBids : this.changedAsks).add(level);
  }
}

export function keepsPlace(order: BookOrder, priceTicks: number, openLots: number): boolean {
  return priceTicks === order.priceTicks && openLots <= order.openLots;
}

function displayedLots({ openLots, conditions }: BookOrder): number {
  return conditions === null ? openLots : Math.min(openLots, conditions.displayLots ?? openLots);
}

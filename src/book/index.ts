// The package's `evenbook/book`: the exchange's own book, by id and with every input checked.

import { Book, keepsPlace, type Placement } from './book.js';
import { anyPrice, BookOrder, type SelfTradePrevention, type Side, type TimeInForce } from './book-order.js';
import { IdTable } from './id-table.js';

export type { SelfTradePrevention, Side, TimeInForce };

/** Every number is a positive safe integer: count prices in ticks and quantities in lots. */
export interface NewOrder {
  /** Unique among the resting orders. */
  readonly id: number;
  readonly side: Side;
  readonly quantity: number;
  /** Absent for a market order. */
  readonly price?: number;
  /** GTC with a price and IOC without, unless given. */
  readonly timeInForce?: TimeInForce;
  /** Makes an iceberg: the most that the book shows at a time. */
  readonly displayQuantity?: number;
  /** Orders of one owner are kept from trading with each other. */
  readonly ownerId?: number;
  /** CANCEL_TAKER unless given. It needs an `ownerId`. */
  readonly selfTradePrevention?: SelfTradePrevention;
}

export interface Trade {
  readonly makerId: number;
  readonly takerId: number;
  readonly price: number;
  readonly quantity: number;
}

export interface Outcome {
  /** With any but `RESTING` and `FILLED`, what was left of the order is cancelled. */
  readonly status: Exclude<Placement, 'BELOW_SMALLEST_EXECUTION' | 'WOULD_CROSS_LARGER_ORDER'>;
  readonly trades: readonly Trade[];
  /** Resting orders that self-trade prevention cancelled. */
  readonly cancelledIds: readonly number[];
}

export interface RestingOrder {
  readonly id: number;
  readonly side: Side;
  readonly price: number;
  /** What is still open, shown or not. */
  readonly quantity: number;
}

export interface PriceLevel {
  readonly price: number;
  /** Without what icebergs hide. */
  readonly quantity: number;
}

const NOBODY = 0;
const SIDES: readonly Side[] = ['BUY', 'SELL'];
const TIMES_IN_FORCE: readonly TimeInForce[] = ['GTC', 'IOC', 'FOK'];
const PREVENTIONS: readonly SelfTradePrevention[] = [
  'NONE',
  'CANCEL_TAKER',
  'CANCEL_MAKER',
  'CANCEL_BOTH',
  'DECREMENT',
];

class OwnedOrder extends BookOrder {
  prevention: SelfTradePrevention = 'NONE';
}

/** One market's price-time book. Bad input throws a `RangeError` and changes nothing. */
export class OrderBook {
  private readonly resting = new IdTable<OwnedOrder>();
  private trades: Trade[] = [];
  private cancelledIds: number[] = [];
  private readonly book = new Book<OwnedOrder>({
    traded: (maker, taker, quantity) => {
      if (maker.openLots === 0) this.resting.delete(maker);
      this.trades.push({ makerId: maker.id, takerId: taker.id, price: maker.priceTicks, quantity });
    },
    prevented: (maker, isCancelled) => {
      if (!isCancelled) return;
      this.resting.delete(maker);
      this.cancelledIds.push(maker.id);
    },
  });

  /** How many orders rest. */
  get size(): number {
    return this.resting.size;
  }

  /** Trades the order while it crosses, and rests what is left of a GTC order. */
  place(request: NewOrder): Outcome {
    const { timeInForce = request.price === undefined ? 'IOC' : 'GTC' } = request;
    const order = readOrder(request, timeInForce);
    if (this.resting.get(order.id)) throw new RangeError(`Order ${order.id} is still resting, so its id is taken.`);

    const placement = this.book.place(order, timeInForce, order.prevention);
    if (placement === 'RESTING') this.resting.add(order);
    return this.outcome(placement);
  }

  /** Sets the price or the open quantity. Only a lower quantity keeps the order's place. Null if it is not resting. */
  amend(id: number, change: { readonly price?: number; readonly quantity?: number }): Outcome | null {
    const order = this.resting.get(positive(id, 'id'));
    if (order === undefined) return null;
    const price = positive(change.price ?? order.priceTicks, 'price');
    const quantity = positive(change.quantity ?? order.openLots, 'quantity');
    const addedLots = price === order.priceTicks ? quantity - order.openLots : quantity;
    if (!keepsPlace(order, price, quantity) && !this.book.hasRoom(order.side, price, addedLots)) {
      throw new RangeError('The total quantity at that price would pass Number.MAX_SAFE_INTEGER.');
    }

    const placement = this.book.amend(order, price, quantity, order.prevention);
    if (placement !== 'RESTING') this.resting.delete(order);
    return this.outcome(placement);
  }

  /** The order as it was, or null if it is not resting. */
  cancel(id: number): RestingOrder | null {
    const order = this.resting.get(positive(id, 'id'));
    if (order === undefined) return null;
    this.book.remove(order);
    this.resting.delete(order);
    return viewOf(order);
  }

  order(id: number): RestingOrder | null {
    const order = this.resting.get(positive(id, 'id'));
    return order === undefined ? null : viewOf(order);
  }

  /** One side's orders, in the order in which they would trade. */
  orders(side: Side): RestingOrder[] {
    return Array.from(this.book.side(oneOf(SIDES, side, 'side')), viewOf);
  }

  /** The best levels of each side, best first: all of them unless a count is given. */
  depth(count = Number.MAX_SAFE_INTEGER): { bids: PriceLevel[]; asks: PriceLevel[] } {
    return { bids: this.levels('BUY', positive(count, 'count')), asks: this.levels('SELL', count) };
  }

  private levels(side: Side, count: number): PriceLevel[] {
    const levels = [];
    for (let level = this.book.side(side).best; level !== null && levels.length < count; level = level.worse) {
      levels.push({ price: level.key, quantity: level.shownLots });
    }
    return levels;
  }

  private outcome(placement: Placement): Outcome {
    const { trades, cancelledIds } = this;
    this.trades = [];
    this.cancelledIds = [];
    // The other two endings come of a smallest execution, which no order here has.
    return { status: placement as Outcome['status'], trades, cancelledIds };
  }
}

function readOrder(request: NewOrder, timeInForce: TimeInForce): OwnedOrder {
  const { side, price, displayQuantity, ownerId } = request;
  const { selfTradePrevention = ownerId === undefined ? 'NONE' : 'CANCEL_TAKER' } = request;
  const rests = oneOf(TIMES_IN_FORCE, timeInForce, 'timeInForce') === 'GTC';
  if (price === undefined && rests) throw new RangeError('An order with no price cannot rest: it is IOC or FOK.');
  if (displayQuantity !== undefined && !rests) throw new RangeError('Only a GTC order can have a displayQuantity.');
  if (ownerId === undefined && selfTradePrevention !== 'NONE') {
    throw new RangeError('Self-trade prevention needs an ownerId.');
  }

  const order = new OwnedOrder(
    positive(request.id, 'id'),
    oneOf(SIDES, side, 'side'),
    price === undefined ? anyPrice(side) : positive(price, 'price'),
    positive(request.quantity, 'quantity'),
    ownerId === undefined ? NOBODY : positive(ownerId, 'ownerId'),
    displayQuantity === undefined
      ? null
      : { displayLots: positive(displayQuantity, 'displayQuantity'), minimumValue: null, budgetValue: null },
  );
  order.prevention = oneOf(PREVENTIONS, selfTradePrevention, 'selfTradePrevention');
  return order;
}

function viewOf({ id, side, priceTicks, openLots }: BookOrder): RestingOrder {
  return { id, side, price: priceTicks, quantity: openLots };
}

function positive(value: number, name: string): number {
  if (Number.isSafeInteger(value) && value > 0) return value;
  throw new RangeError(`The ${name} must be a positive safe integer, not the ${typeof value} ${String(value)}.`);
}

function oneOf<Value extends string>(choices: readonly Value[], value: Value, name: string): Value {
  if (choices.includes(value)) return value;
  throw new RangeError(`The ${name} must be one of ${choices.join(', ')}, not ${String(value)}.`);
}

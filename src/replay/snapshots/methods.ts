import { type Book, isBetter, type Level, type Side, SIDES } from '../book.js';
import { commonStep } from '../numbers.js';
import { addTo, type Allocation, canMeet, fit, remainder, type Totals } from './fit.js';

/** The time between two snapshots, with every price in ticks and every quantity in lots. */
export interface Interval extends Totals {
  readonly earlier: Book;
  readonly later: Book;
  readonly lastPrice: number;
}

/**
 * The earlier levels that trades can have reached: from the best up to the first that still stands.
 * Given an average price, a level before it was traded through even if it stands again.
 */
function reachable({ earlier, later }: Interval, side: Side, average?: number): Level[] {
  const levels = earlier[side].top(Infinity);
  const standing = levels.findIndex(
    ({ price }) => !isBetter(side, price, average ?? price) && later[side].quantityAt(price) !== 0,
  );
  return standing < 0 ? levels : levels.slice(0, standing + 1);
}

/** The size in which this market deals, such as 100 shares. */
function roundLot({ earlier, later, lots }: Interval): number {
  const best = [earlier, later].flatMap((book) => SIDES.flatMap((side) => book[side].top(1)));
  return best.reduce((size, { quantity }) => commonStep(size, quantity), lots);
}

/** Adds the nearest price beyond the average when the average lies outside the prices that have a weight. */
function widen(weights: Allocation, totals: Totals, { earlier, later, lastPrice }: Interval): void {
  if (totals.lots === 0 || canMeet(totals, [...weights.keys()])) return;
  const mean = totals.value / totals.lots;
  const side = mean > Math.max(...weights.keys()) ? 'ask' : 'bid';
  const shown = [earlier, later].flatMap((book) => book[side].top(Infinity).map(({ price }) => price));
  const beyond = [...shown, lastPrice].filter((price) => !isBetter(side, price, mean));
  if (beyond.length > 0) addTo(weights, side === 'ask' ? Math.min(...beyond) : Math.max(...beyond), 1);
  else for (const price of [Math.floor(mean), Math.ceil(mean)]) addTo(weights, price, 1);
}

function merged(first: Allocation, second: Allocation): Allocation {
  for (const [price, lots] of second) addTo(first, price, lots);
  return first;
}

/** Takes one side for the aggressor, by where the average price lies in the earlier book. */
function byVwap(interval: Interval): Allocation {
  const vwap = interval.value / interval.lots;
  const best = SIDES.flatMap((side) => interval.earlier[side].top(1).map(({ price }) => ({ side, price })));
  const side = best.find((quote) => !isBetter(quote.side, vwap, quote.price))?.side;
  const levels = side ? reachable(interval, side, vwap) : best.map(({ price }) => ({ price, quantity: 1 }));
  const weights = new Map(levels.map(({ price, quantity }) => [price, quantity]));
  widen(weights, interval, interval);
  if (!side) return fit(weights, interval, roundLot(interval));

  const through = new Map(levels.filter((l) => isBetter(side, l.price, vwap)).map((l) => [l.price, l.quantity]));
  const inPart = new Map([...weights].filter(([price]) => !through.has(price)));
  const rest = remainder(interval, through);
  // The shown quantities need not be what traded: orders come and go within the interval.
  if (!canMeet(rest, [...inPart.keys()])) return fit(weights, interval, roundLot(interval));
  return merged(through, fit(inPart, rest, roundLot(interval)));
}

/** The trades of one order that ran through the earlier book, if they give the turnover and end at the last price. */
function singleSweep(interval: Interval, side: Side): Allocation | undefined {
  const trades: Allocation = new Map();
  let { lots } = interval;
  for (const { price, quantity } of interval.earlier[side].top(Infinity)) {
    trades.set(price, Math.min(quantity, lots));
    lots -= quantity;
    if (lots <= 0) return price === interval.lastPrice && remainder(interval, trades).value === 0 ? trades : undefined;
  }
  return undefined;
}

/** Takes what left the top of both sides for the likeliest trades, and the quotes and the last price for the rest. */
function byDepletion(interval: Interval): Allocation {
  const sweep = singleSweep(interval, 'bid') ?? singleSweep(interval, 'ask');
  if (sweep) return sweep;

  const { earlier, later, lastPrice, lots } = interval;
  const size = roundLot(interval);
  const weights: Allocation = new Map();
  let depleted = 0;
  for (const side of SIDES) {
    for (const { price, quantity } of reachable(interval, side)) {
      const fall = Math.min(quantity - (later[side].quantityAt(price) ?? quantity), lots);
      if (fall > 0) addTo(weights, price, fall);
      depleted += Math.max(fall, 0);
    }
  }
  const quotes = [earlier, later].flatMap((book) => SIDES.flatMap((side) => book[side].top(1)));
  // What the fall does not explain, and at least one lot, is shared evenly: nothing says which of these is likelier.
  const unexplained = Math.max(lots - depleted, size);
  const prices = [lastPrice, ...quotes.map(({ price }) => price)];
  for (const price of prices) addTo(weights, price, unexplained / prices.length);

  // One trade is certain: the last.
  const last = new Map([[lastPrice, commonStep(size, interval.value)]]);
  const rest = remainder(interval, last);
  if (!canMeet(rest, [...weights.keys()])) {
    widen(weights, interval, interval);
    return fit(weights, interval, size);
  }
  return merged(last, fit(weights, rest, size));
}

export const METHODS = { depletion: byDepletion, vwap: byVwap };
export type Method = keyof typeof METHODS;

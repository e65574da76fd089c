import { Book, type Side, SIDES } from '../book.js';
import type { Flow } from '../feed.js';
import { tidy } from '../numbers.js';
import type { Allocation } from './fit.js';
import { type Interval, type Method, METHODS } from './methods.js';
import type { Snapshot } from './read.js';
import type { Contract } from './survey.js';
import { tradingBetween, turnoverInSteps } from './turnover.js';

/** `ok` when volume and turnover both come out. Each of the others is a reason to put the volume at the last price. */
export type Quality = 'ok' | 'turnover-unmet' | 'no-turnover' | 'auction' | 'no-book' | 'reset';

export interface Inferred {
  readonly flows: readonly Flow[];
  readonly quality: Quality;
}

/** The side that most likely rested at a price where something traded. */
function restingSide(price: number, { earlier, later }: Pick<Interval, 'earlier' | 'later'>): Side {
  for (const book of [earlier, later]) {
    if (price >= (book.ask.at(0)?.price ?? Infinity)) return 'ask';
    if (price <= (book.bid.at(0)?.price ?? -Infinity)) return 'bid';
  }
  const [bid, ask] = SIDES.map((side) => (earlier[side].at(0) ?? later[side].at(0))?.price);
  if (bid === undefined || ask === undefined) return bid === undefined ? 'bid' : 'ask';
  return ask - price < price - bid ? 'ask' : 'bid';
}

/** Infers what happened between each snapshot of one instrument and the one before. */
export class Inference {
  private previous: { snapshot: Snapshot; book: Book } | undefined;

  constructor(
    private readonly contract: Contract,
    private readonly method: Method = 'depletion',
  ) {}

  next(snapshot: Snapshot): Inferred {
    const { previous } = this;
    const later = this.bookOf(snapshot);
    this.previous = { snapshot, book: later };
    if (!previous) return { flows: [], quality: 'ok' };

    // Counters that fall have started again from zero, in a session that has nothing to do with the earlier book.
    const isReset = snapshot.volume < previous.snapshot.volume;
    const earlier = isReset ? this.bookOf(undefined) : previous.book;
    const lots = Math.round((snapshot.volume - (isReset ? 0 : previous.snapshot.volume)) / this.contract.lot);
    const lastPrice = Math.round((snapshot.lastPrice ?? NaN) / this.contract.tick);
    if (lots === 0) return { flows: this.flowsOf(earlier, later, new Map()), quality: 'ok' };
    if (Number.isNaN(lastPrice)) throw snapshot.row.error('there is volume, but no last price');

    const value = isReset ? 'reset' : this.valueBetween(previous.snapshot, snapshot);
    if (typeof value === 'string') {
      return { flows: this.flowsOf(earlier, later, new Map([[lastPrice, lots]])), quality: value };
    }
    const trades = METHODS[this.method]({ earlier, later, lastPrice, lots, value });
    return { flows: this.flowsOf(earlier, later, trades), quality: 'ok' };
  }

  /** The turnover in ticks times lots, or the reason to do without it. */
  private valueBetween(earlier: Snapshot, later: Snapshot): number | Quality {
    const { tick, lot, multiplier, turnoverFault } = this.contract;
    if (earlier.phase !== 'continuous') return earlier.phase === 'auction' ? 'auction' : 'no-book';
    if (turnoverFault || multiplier === null) return 'no-turnover';
    return turnoverInSteps(tradingBetween(earlier, later), { tick, lot, multiplier }) ?? 'turnover-unmet';
  }

  /** In ticks and lots. An auction shows its likely price and not its orders, so nothing is known of its book. */
  private bookOf(snapshot: Snapshot | undefined): Book {
    const { tick, lot, depth } = this.contract;
    const book = new Book();
    if (snapshot?.phase !== 'continuous') book.withhold();
    else {
      for (const side of SIDES) {
        const levels = snapshot.levels[side].map(({ price, quantity }) => ({
          price: Math.round(price / tick),
          quantity: Math.round(quantity / lot),
        }));
        book[side].replace(levels, depth);
      }
    }
    return book;
  }

  private flowsOf(earlier: Book, later: Book, trades: Allocation): Flow[] {
    const { tick, lot } = this.contract;
    const flows: Flow[] = [];
    for (const side of SIDES) {
      const tradedHere = new Map([...trades].filter(([price]) => restingSide(price, { earlier, later }) === side));
      const prices = new Set(tradedHere.keys());
      for (const book of [earlier, later]) for (const { price } of book[side].top(Infinity)) prices.add(price);

      for (const price of [...prices].sort((a, b) => (side === 'bid' ? b - a : a - b))) {
        const traded = tradedHere.get(price) ?? 0;
        const [shownBefore, shownAfter] = [earlier[side].quantityAt(price), later[side].quantityAt(price)];
        // A level that is out of view at either end is taken to have changed only by its trades.
        const before = shownBefore ?? (shownAfter ?? 0) + traded;
        const after = shownAfter ?? Math.max(before - traded, 0);
        if (traded === 0 && before === after) continue;
        const cancelled = Math.max(before - traded - after, 0);
        const leaves = Math.max(before - traded - cancelled, 0);
        flows.push({
          side,
          price: tidy(price * tick),
          traded: tidy(traded * lot),
          cancelled: tidy(cancelled * lot),
          added: tidy((after - leaves) * lot),
          leaves: tidy(leaves * lot),
        });
      }
    }
    return flows;
  }
}

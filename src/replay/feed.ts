import { Book, type Side } from './book.js';
import { Clock } from './files/clock.js';

/** What happened at one price. */
export interface Flow {
  /** The side that rested there. */
  readonly side: Side;
  readonly price: number;
  readonly traded: number;
  readonly cancelled: number;
  readonly added: number;
  /** What is still there of the quantity that was there before. */
  readonly leaves: number;
  /** The rank of the one order concerned, on an order-by-order feed. Zero for an order older than the recording. */
  readonly rank?: number;
  /** The trade took nothing from the visible queue. */
  readonly hidden?: boolean;
}

/** One event of a recording. The feed's book stands just after it. */
export interface Step {
  /** As the file wrote it. */
  readonly time: string;
  readonly timeMs: number;
  readonly sequence: number;
  /** On each side, the better price comes first. */
  readonly flows: readonly Flow[];
  /** A trade that is reported apart from the book, which catches up later. */
  readonly tradeOnly?: boolean;
  /** The trades are an auction's, in which every order gets the same price. */
  readonly auction?: boolean;
}

export function hiddenTrade(price: number, traded: number): Flow {
  return { side: 'bid', price, traded, cancelled: 0, added: 0, leaves: 0, hidden: true };
}

/** A recording of one instrument, replayed onto a book. */
export abstract class Feed {
  abstract readonly format: string;
  /** How much it tells: each order, each change of a level, or the book now and then. */
  abstract readonly detail: 'orders' | 'levels' | 'snapshots';
  readonly book = new Book();
  readonly clock: Clock = new Clock();
  /** Called with each event's time before the event touches the book. */
  onTime: (timeMs: number) => void = () => {};

  /** Steps come in batches, as a promise a step is slow. Each step is applied only when it is taken. */
  abstract batches(): AsyncGenerator<Iterable<Step>>;

  /** What the user should know about the recording, once it has been read. */
  abstract notes(): string[];
}

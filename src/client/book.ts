import { depthChecksum } from '../depth/checksum.js';
import { DepthSync, type UpdateIds } from '../depth/sync.js';
import { BookSide, type PriceLevel, SNAPSHOT_LEVELS } from './book-side.js';
import type { Connection } from './connection.js';
import { notify } from './error.js';
import { type Attempt, type Observer, persist } from './persist.js';
import type { Stop } from './session.js';

/** A market's book at one moment. It never changes: each update gives a new one. */
export interface Book {
  /** Highest first. Of a side deeper than 5,000 levels, at least the best 2,500. */
  readonly bids: readonly PriceLevel[];
  /** Lowest first. */
  readonly asks: readonly PriceLevel[];
  readonly lastUpdateId: number;
  /** False when this is the last book known to be right, and a new one is being fetched. */
  readonly isLive: boolean;
}

export interface BookOptions {
  readonly market: string;
  /** Groups prices by this multiple of the tick. */
  readonly step?: string | null | undefined;
}

interface Depth {
  readonly lastUpdateId: number;
  readonly bids: readonly PriceLevel[];
  readonly asks: readonly PriceLevel[];
  readonly checksum: number;
}

const DEPTH = 'lastUpdateId bids { price quantity } asks { price quantity } checksum';
const UPDATES = `subscription ($market: String!, $step: Decimal) {
  depth(market: $market, step: $step) { firstUpdateId ${DEPTH} }
}`;
const SNAPSHOT = `query ($market: String!, $step: Decimal) {
  market(symbol: $market) { book(depth: ${SNAPSHOT_LEVELS}, step: $step) { ${DEPTH} } }
}`;

export function followBook(connection: Connection, { market, step }: BookOptions, observer: Observer<Book>): Stop {
  let latest: Book | undefined;

  function show(book: Book): void {
    latest = book;
    notify(() => observer.next(book));
  }

  return persist(
    connection,
    observer,
    (attempt) => synchronise(attempt, { market, step }, show),
    () => latest?.isLive && show({ ...latest, isLive: false }),
  );
}

/** Subscribes, then fetches the snapshot. Whatever goes wrong after that, the cure is the same: begin again. */
function synchronise(attempt: Attempt, variables: Record<string, unknown>, show: (book: Book) => void): void {
  let sides: { bids: BookSide; asks: BookSide } | undefined;

  function beginAgain(): void {
    sides = undefined;
    attempt.retry();
  }

  function verifyAndShow({ lastUpdateId, checksum }: Depth): void {
    if (sides === undefined) return;
    const { bids, asks } = sides;
    if (bids.isRunningOut || asks.isRunningOut || depthChecksum(bids.levels, asks.levels) !== checksum) {
      return beginAgain();
    }
    if (attempt.isRunning()) show({ bids: bids.levels, asks: asks.levels, lastUpdateId, isLive: true });
  }

  const sync = new DepthSync<Depth & UpdateIds>({
    gap: beginAgain,
    apply(update) {
      sides?.bids.apply(update.bids);
      sides?.asks.apply(update.asks);
      verifyAndShow(update);
      if (sides !== undefined) attempt.succeed();
    },
  });

  attempt.run<{ depth: Depth & UpdateIds }>(
    { query: UPDATES, variables },
    ({ depth }) => sync.update(depth),
    beginAgain,
  );
  attempt.run<{ market: { book: Depth } | null }>({ query: SNAPSHOT, variables }, ({ market }) => {
    // Where there is no such market, the subscription says so.
    if (market === null) return;
    const { book } = market;
    sides = { bids: new BookSide(book.bids, 'descending'), asks: new BookSide(book.asks, 'ascending') };
    verifyAndShow(book);
    sync.snapshot(book.lastUpdateId);
  });
}

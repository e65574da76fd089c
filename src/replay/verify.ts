import type { Levels } from './book.js';
import { Comparison, findDifference } from './comparison.js';
import type { Feed, Step } from './feed.js';
import { isBinance, readBinance } from './feeds/binance-messages.js';
import { databentoPrice } from './feeds/databento.js';
import { isLobsterBook } from './feeds/lobster.js';
import { ShanghaiFeed } from './feeds/shanghai.js';
import { findColumns, hasColumns, INSTRUMENT_NAMES, LevelColumns, missingColumns } from './files/columns.js';
import { Cursor } from './files/cursor.js';
import { InstrumentFilter } from './files/instrument.js';
import type { Lines } from './files/source.js';
import { Table } from './files/table.js';
import type { Recording, RecordingOptions } from './recording.js';
import { readSnapshots } from './snapshots/read.js';

/** A book that the rebuilt one should pass through while its sequence number, or its volume, equals `key`. */
interface Checkpoint {
  readonly key: number;
  readonly levels: Levels;
  readonly depth: number;
  error(cause: string): Error;
}

interface Reference {
  readonly checkpoints: AsyncGenerator<Checkpoint[]>;
  readonly keyName: string;
  keyOf(step: Step): number;
  /** Binance sends a ticker for ids that fall inside an update, where there is no book to compare. */
  readonly isSparse?: boolean;
}

async function* tickers(source: Lines, { instrument }: RecordingOptions): AsyncGenerator<Checkpoint[]> {
  for await (const messages of readBinance([source], instrument)) {
    yield messages.flatMap(({ content, error }) =>
      content.type === 'ticker' ? [{ key: content.lastUpdateId, levels: content.levels, depth: 1, error }] : [],
    );
  }
}

async function* continuousSnapshots(table: Table, { instrument }: RecordingOptions): AsyncGenerator<Checkpoint[]> {
  const filter = new InstrumentFilter(instrument);
  for await (const snapshots of readSnapshots([table])) {
    yield snapshots
      .filter((snapshot) => filter.accepts(snapshot.instrument, snapshot.row) && snapshot.phase === 'continuous')
      .map(({ volume, levels, depth, row }) => ({ key: volume, levels, depth, error: (cause) => row.error(cause) }));
  }
}

function sequencedBooks(table: Table, options: RecordingOptions): AsyncGenerator<Checkpoint[]> {
  const { sequence, instrument } = findColumns(table, { sequence: '', instrument: INSTRUMENT_NAMES });
  const book = new LevelColumns(table);
  const missing = sequence === undefined ? ['sequence', ...book.missing] : book.missing;
  if (missing.length > 0) throw missingColumns(table, missing, 'A reference holds a book for each sequence number.');
  const filter = new InstrumentFilter(options.instrument);
  const isDatabento = hasColumns(table, 'bid_px_00');
  return table.read((row) => {
    if (!filter.accepts(row.text(instrument), row)) return undefined;
    const levels = book.read(row, isDatabento ? (column) => databentoPrice(row, column) : undefined);
    return { key: row.number(sequence), levels, depth: book.depth, error: (cause) => row.error(cause) };
  });
}

function referenceFor(feed: Feed, source: Lines, options: RecordingOptions): Reference {
  const bySequence = { keyName: 'sequence', keyOf: (step: Step) => step.sequence };
  if (isBinance(source)) return { ...bySequence, checkpoints: tickers(source, options), isSparse: true };
  const table = new Table(source);
  if (feed instanceof ShanghaiFeed && !hasColumns(table, 'sequence')) {
    return { keyName: 'volume', keyOf: () => feed.volume, checkpoints: continuousSnapshots(table, options) };
  }
  return { ...bySequence, checkpoints: sequencedBooks(table, options) };
}

/** Follows a feed, and checks that its book passes through each row of a reference in turn. */
export class Verifier {
  private readonly checkpoints: Cursor<Checkpoint> | undefined;
  /** How the book last differed from the current checkpoint, if it has been at its key. */
  private difference: string | undefined;

  private constructor(
    readonly feed: Feed,
    private readonly comparison: Comparison,
    private readonly reference?: Reference,
  ) {
    this.checkpoints = reference && new Cursor(reference.checkpoints);
  }

  static async open(recording: Recording, path: string): Promise<Verifier> {
    const source = await recording.open(path);
    const comparison = new Comparison();
    const table = recording.isLobster ? new Table(source) : undefined;
    if (table && isLobsterBook(table)) return new Verifier(await recording.feed({ table, comparison }), comparison);
    const feed = await recording.feed();
    return new Verifier(feed, comparison, referenceFor(feed, source, recording.options));
  }

  async check(step: Step): Promise<void> {
    const { checkpoints, reference } = this;
    if (!checkpoints || !reference) return;
    const key = reference.keyOf(step);
    const { bid, ask } = this.feed.book;
    for (let next; (next = checkpoints.current ?? (await checkpoints.fill())) && next.key <= key;) {
      if (next.key < key) this.miss(next);
      else {
        const { levels, depth } = next;
        this.difference = findDifference(bid, levels.bid, depth) ?? findDifference(ask, levels.ask, depth);
        if (this.difference !== undefined) return;
        // A book that is unknown even at its best level agrees with anything, which proves nothing.
        const isKnown = [bid, ask].every((ladder) => ladder.at(0) || levels[ladder.side].length === 0);
        if (isKnown) this.comparison.pass();
      }
      checkpoints.advance();
    }
  }

  async finish(): Promise<Comparison> {
    for (let next; (next = await this.checkpoints?.fill()); this.checkpoints?.advance()) this.miss(next);
    return this.comparison;
  }

  private miss({ key, error }: Checkpoint): void {
    const unreached = this.reference?.isSparse
      ? undefined
      : `the recording never has ${this.reference?.keyName} ${key}`;
    const cause = this.difference ?? unreached;
    if (cause !== undefined) this.comparison.fail(error(cause));
    this.difference = undefined;
  }
}

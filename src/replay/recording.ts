import type { Comparison } from './comparison.js';
import type { Feed } from './feed.js';
import { isBinance } from './feeds/binance-messages.js';
import { BinanceFeed } from './feeds/binance.js';
import { DATABENTO_COLUMNS, DatabentoFeed, isDatabento } from './feeds/databento.js';
import { isLobsterBook, isLobsterMessages, LobsterFeed } from './feeds/lobster.js';
import {
  isShanghaiOrders,
  isShanghaiTrades,
  SHANGHAI_ORDER_COLUMNS,
  SHANGHAI_TRADE_COLUMNS,
  ShanghaiFeed,
} from './feeds/shanghai.js';
import { SnapshotFeed } from './feeds/snapshots.js';
import { type ColumnMapping, isLevelField } from './files/columns.js';
import { listNames } from './files/instrument.js';
import { Source } from './files/source.js';
import { Table } from './files/table.js';
import { sum } from './numbers.js';
import { type Method, METHODS } from './snapshots/methods.js';
import { readSnapshots, type Snapshot, SNAPSHOT_COLUMNS } from './snapshots/read.js';
import { type Contract, survey } from './snapshots/survey.js';

export interface RecordingOptions {
  /** Which instrument to take from a file that holds several. */
  readonly instrument?: string;
  /** Evenbook's name for a column, to the name that the file uses. */
  readonly columns?: ColumnMapping;
  /** Worked out from snapshots unless given. */
  readonly tick?: number;
  /** Money for one unit of quantity at a price of one. Worked out from snapshots unless given; otherwise 1. */
  readonly multiplier?: number;
  /** How the trades between two snapshots are inferred. */
  readonly method?: Method;
}

type Kind =
  | 'a Binance stream'
  | 'Databento MBO'
  | 'LOBSTER messages'
  | 'a LOBSTER book'
  | 'Shanghai orders'
  | 'Shanghai trades'
  | 'snapshots';

const FIELDS = Object.keys({
  ...SNAPSHOT_COLUMNS,
  ...DATABENTO_COLUMNS,
  ...SHANGHAI_ORDER_COLUMNS,
  ...SHANGHAI_TRADE_COLUMNS,
});

function checkOptions({ columns = {}, tick, multiplier, method }: RecordingOptions): void {
  const unknown = Object.keys(columns).find((field) => !FIELDS.includes(field) && !isLevelField(field));
  if (unknown)
    throw new Error(`No column is known as ${unknown}. Use bid_price_1 and the like, or ${FIELDS.join(', ')}.`);
  for (const [name, value] of Object.entries({ tick, multiplier })) {
    if (value !== undefined && !(value > 0 && value < Infinity)) throw new Error(`The ${name} must be above zero.`);
  }
  if (method !== undefined && !Object.hasOwn(METHODS, method)) {
    throw new Error(`The method is one of ${Object.keys(METHODS).join(', ')}, not ${method}.`);
  }
}

function kindOf(source: Source, mapping: ColumnMapping | undefined): Kind {
  if (isBinance(source)) return 'a Binance stream';
  const table = new Table(source);
  if (isDatabento(table)) return 'Databento MBO';
  if (isShanghaiTrades(table, mapping)) return 'Shanghai trades';
  if (isShanghaiOrders(table, mapping)) return 'Shanghai orders';
  if (isLobsterMessages(table)) return 'LOBSTER messages';
  return isLobsterBook(table) ? 'a LOBSTER book' : 'snapshots';
}

/** The files of one recording. Files of one kind are read in the order given. */
export class Recording {
  /** Called now and then during the first of two passes, in which no steps come. */
  onSurveyProgress: () => void = () => {};
  private readonly files: { source: Source; kind: Kind }[] = [];
  private readonly opened: Source[] = [];

  private constructor(readonly options: RecordingOptions) {}

  /** Opens the files for the time that `work` takes. */
  static async use<Result>(
    paths: readonly string[],
    options: RecordingOptions,
    work: (recording: Recording) => Promise<Result>,
  ): Promise<Result> {
    checkOptions(options);
    if (paths.length === 0) throw new Error('A recording needs at least one file.');
    const recording = new Recording(options);
    try {
      for (const path of paths) {
        const source = await recording.open(path);
        recording.files.push({ source, kind: kindOf(source, options.columns) });
      }
      return await work(recording);
    } finally {
      await Promise.all(recording.opened.map((source) => source.close()));
    }
  }

  /** Opens a further file, which counts towards the progress and is closed with the others. */
  async open(path: string): Promise<Source> {
    const source = await Source.open(path);
    this.opened.push(source);
    return source;
  }

  /** From 0 to 1, or null for a pipe, whose length is not known. */
  get progress(): number | null {
    const total = sum(this.opened, (source) => source.bytesToRead ?? NaN);
    return total > 0 ? Math.min(sum(this.opened, (source) => source.bytesRead) / total, 1) : null;
  }

  get isLobster(): boolean {
    return this.sources('LOBSTER messages').length > 0;
  }

  /** Surveys the snapshots, and gives what it found with a second pass over them. */
  async snapshots(): Promise<{ contracts: Contract[]; snapshots: AsyncIterable<Snapshot[]> }> {
    const other = this.files.find(({ kind }) => kind !== 'snapshots');
    if (other)
      throw new Error(`${other.source.name} holds ${other.kind}, not snapshots with a volume and a last price.`);
    for (const { source } of this.files) await source.planTwoPasses();
    const read = () => readSnapshots(this.tables('snapshots'), this.options.columns);
    return { contracts: await survey(this.reporting(read()), this.options), snapshots: read() };
  }

  /** A LOBSTER book that is given as `reference` both completes the messages and is compared with them. */
  async feed(reference?: { table: Table; comparison: Comparison }): Promise<Feed> {
    const { options } = this;
    if (this.holdsOnly('a Binance stream'))
      return new BinanceFeed(this.sources('a Binance stream'), options.instrument);
    if (this.holdsOnly('Databento MBO')) return new DatabentoFeed(this.tables('Databento MBO'), options);
    if (this.holdsOnly('Shanghai orders', 'Shanghai trades')) {
      const [orders, trades] = [this.tables('Shanghai orders'), this.tables('Shanghai trades')];
      if (orders.length > 0 && trades.length > 0) return new ShanghaiFeed(orders, trades, options);
      throw this.refusal('A Shanghai recording needs both its order file and its trade file');
    }
    if (this.holdsOnly('LOBSTER messages', 'a LOBSTER book')) {
      const [[messages, ...moreMessages], books] = [this.tables('LOBSTER messages'), this.tables('a LOBSTER book')];
      if (messages && moreMessages.length === 0 && books.length <= 1) {
        return new LobsterFeed(messages, reference?.table ?? books[0], reference?.comparison);
      }
      throw this.refusal('A LOBSTER recording is one message file, with or without its book file');
    }
    if (!this.holdsOnly('snapshots')) throw this.refusal('These files are not one recording');
    const { contracts, snapshots } = await this.snapshots();
    if (contracts[0] && contracts.length === 1) return new SnapshotFeed(snapshots, contracts[0], options.method);
    const names = listNames(contracts.map(({ instrument }) => instrument));
    throw new Error(`The recording holds ${names}. Choose one with --instrument.`);
  }

  private async *reporting<Batch>(batches: AsyncIterable<Batch>): AsyncGenerator<Batch> {
    for await (const batch of batches) {
      yield batch;
      this.onSurveyProgress();
    }
  }

  private holdsOnly(...kinds: Kind[]): boolean {
    return this.files.every(({ kind }) => kinds.includes(kind));
  }

  private sources(kind: Kind): Source[] {
    return this.files.filter((file) => file.kind === kind).map(({ source }) => source);
  }

  private tables(kind: Kind): Table[] {
    return this.sources(kind).map((source) => new Table(source));
  }

  private refusal(reason: string): Error {
    return new Error(`${reason}: ${this.files.map(({ source, kind }) => `${source.name} holds ${kind}`).join('; ')}.`);
  }
}

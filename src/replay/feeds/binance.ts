import { DepthSync } from '../../depth/sync.js';
import { type Level, type Levels, type Side, SIDES } from '../book.js';
import { Feed, type Flow, type Step } from '../feed.js';
import type { Lines } from '../files/source.js';
import { counted, tidy } from '../numbers.js';
import { type BinanceMessage, type DepthUpdate, readBinance } from './binance-messages.js';

const LISTED_GAPS = 10;
const RECENT_UPDATES = 200;

/** A recorded Binance stream: depth updates on top of a snapshot, and the trades between them. */
export class BinanceFeed extends Feed {
  readonly format = 'Binance depth stream';
  readonly detail = 'levels';
  private readonly due: DepthUpdate[] = [];
  private readonly recent: DepthUpdate[] = [];
  private readonly sync = new DepthSync<DepthUpdate>({
    apply: (update) => this.due.push(update),
    gap: (lastUpdateId, next) => (this.lostUpdates = `updates between ${lastUpdateId} and ${next.firstUpdateId}`),
  });
  private lostUpdates: string | undefined;
  private readonly gaps: string[] = [];
  private gapCount = 0;
  private snapshotCount = 0;
  private beyondDepthCount = 0;
  /** Traded since the last update, which will show it as a fall that was no cancellation. */
  private readonly traded = { bid: new Map<number, number>(), ask: new Map<number, number>() };
  /** A recording may hold each trade twice, singly and aggregated. The kind that comes first is used. */
  private usesAggregated: boolean | undefined;

  constructor(
    private readonly sources: readonly Lines[],
    private readonly instrument: string | undefined,
  ) {
    super();
    this.book.withhold();
  }

  async *batches(): AsyncGenerator<Iterable<Step>> {
    for await (const messages of readBinance(this.sources, this.instrument)) yield this.steps(messages);
    if (this.snapshotCount > 0) return;
    throw new Error(`${this.sources[0]?.name}: no depth snapshot (a line with lastUpdateId) to start the book from`);
  }

  notes(): string[] {
    const notes = [...this.gaps];
    if (this.gapCount > 0)
      notes.push(`${counted(this.gapCount, 'gap')}: the book is withheld from a gap to the next snapshot.`);
    if (this.beyondDepthCount > 0) {
      const updates = counted(this.beyondDepthCount, 'update');
      notes.push(
        `For ${updates} the price was beyond the snapshot's depth: that side shows only its best updated level.`,
      );
    }
    return notes;
  }

  private *steps(messages: readonly BinanceMessage[]): Generator<Step> {
    for (const { time, stamp, content, error } of messages) {
      if (content.type === 'ticker') continue;
      const timeMs = stamp ? this.clock.advance(stamp) : this.clock.nowMs;
      if (Number.isFinite(timeMs)) this.onTime(timeMs);

      if (content.type === 'trade') {
        if (content.aggregated !== (this.usesAggregated ??= content.aggregated)) continue;
        const flows = [this.trade(content.side, content.level)];
        yield { time, timeMs, sequence: this.sync.lastUpdateId ?? 0, flows, tradeOnly: true };
      } else if (content.type === 'update') this.sync.update(content);
      else if (this.restart(content.lastUpdateId, content.levels)) {
        yield { time, timeMs, sequence: content.lastUpdateId, flows: [] };
      }

      // An update that waited for the snapshot takes the snapshot's time: nobody knew the book any sooner.
      for (const update of this.due.splice(0)) {
        yield { time, timeMs, sequence: update.lastUpdateId, flows: this.apply(update) };
      }
      if (this.lostUpdates === undefined) continue;
      if (++this.gapCount <= LISTED_GAPS) this.gaps.push(error(`gap: ${this.lostUpdates} are missing`).message);
      this.lostUpdates = undefined;
      this.book.withhold();
    }
  }

  /** Takes a snapshot. False when the stream is already past it, in which case it only renews the book's depth. */
  private restart(lastUpdateId: number, levels: Levels): boolean {
    this.snapshotCount++;
    const isBehind = lastUpdateId < (this.sync.lastUpdateId ?? -Infinity);
    if (isBehind && lastUpdateId < (this.recent[0]?.firstUpdateId ?? Infinity) - 1) return false;
    // Whether the book goes on behind a snapshot's last level is not said, so nothing there is taken as known.
    for (const side of SIDES) this.book[side].replace(levels[side], levels[side].length);
    this.book.suspended = false;
    const since = this.recent.splice(0).filter((update) => update.lastUpdateId > lastUpdateId);
    if (isBehind) for (const update of since) this.apply(update);
    else this.sync.snapshot(lastUpdateId);
    return !isBehind;
  }

  private trade(side: Side, { price, quantity }: Level): Flow {
    const traded = this.traded[side];
    if (!this.book.suspended) traded.set(price, tidy((traded.get(price) ?? 0) + quantity));
    return { side, price, traded: quantity, cancelled: 0, added: 0, leaves: this.book[side].quantityAt(price) ?? 0 };
  }

  private apply(update: DepthUpdate): Flow[] {
    if (this.recent.push(update) > RECENT_UPDATES) this.recent.shift();
    const flows: Flow[] = [];
    for (const side of SIDES) {
      for (const { price, quantity } of update.levels[side]) {
        const before = this.book[side].quantityAt(price);
        this.book[side].set(price, quantity);
        if (before === undefined) continue;
        const untraded = Math.max(tidy(before - (this.traded[side].get(price) ?? 0)), 0);
        const leaves = Math.min(untraded, quantity);
        flows.push({
          side,
          price,
          traded: 0,
          cancelled: tidy(untraded - leaves),
          added: tidy(quantity - leaves),
          leaves,
        });
      }
      this.traded[side].clear();
    }
    const isBeyond = (side: Side) => this.book[side].top(1).some(({ price }) => !this.book[side].shows(price));
    if (SIDES.some(isBeyond)) this.beyondDepthCount++;
    return flows;
  }
}

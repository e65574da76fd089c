import { SIDES } from '../book.js';
import { Feed, type Step } from '../feed.js';
import { tidy } from '../numbers.js';
import { Inference } from '../snapshots/infer.js';
import type { Method } from '../snapshots/methods.js';
import type { Snapshot } from '../snapshots/read.js';
import { type Contract, describeContract, stampOf } from '../snapshots/survey.js';

/** One instrument's snapshots, each with the flow inferred since the one before. */
export class SnapshotFeed extends Feed {
  readonly format = 'snapshots';
  readonly detail = 'snapshots';
  private readonly inference: Inference;
  private sequence = 0;

  constructor(
    private readonly snapshots: AsyncIterable<Snapshot[]>,
    readonly contract: Contract,
    method?: Method,
  ) {
    super();
    this.inference = new Inference(contract, method);
    this.book.withhold();
  }

  async *batches(): AsyncGenerator<Iterable<Step>> {
    for await (const batch of this.snapshots) yield this.steps(batch);
  }

  notes(): string[] {
    return [describeContract(this.contract)];
  }

  private *steps(snapshots: readonly Snapshot[]): Generator<Step> {
    for (const snapshot of snapshots) {
      if (snapshot.instrument !== this.contract.instrument) continue;
      const stamp = stampOf(snapshot, this.clock);
      const timeMs = stamp ? this.clock.advance(stamp) : NaN;
      this.onTime(timeMs);
      const { flows, quality } = this.inference.next(snapshot);
      this.show(snapshot);
      yield { time: snapshot.time, timeMs, sequence: ++this.sequence, flows, auction: quality === 'auction' };
    }
  }

  private show({ phase, levels }: Snapshot): void {
    if (phase !== 'continuous') return this.book.withhold();
    const { tick, depth } = this.contract;
    for (const side of SIDES) {
      const onGrid = levels[side].map(({ price, quantity }) => ({
        price: tidy(Math.round(price / tick) * tick),
        quantity,
      }));
      this.book[side].replace(onGrid, depth);
    }
    this.book.suspended = false;
  }
}

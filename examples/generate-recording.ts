// Makes the files in examples/recordings: one made-up market, as an order-by-order feed and as snapshots.
// Run it with `npx tsx examples/generate-recording.ts`. The same seed always gives the same market.
import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';

const START_MS = Date.UTC(2024, 2, 1, 9, 30);
const SNAPSHOT_EVERY_MS = 1000;
const LEVELS = [1, 2, 3, 4, 5];
const TICK = 0.5;
const MULTIPLIER = 10;
const OPENING_TICKS = 2000;
const USUAL_ORDER_COUNT = 80;

type Side = 'B' | 'A';

interface Order {
  readonly id: number;
  readonly side: Side;
  readonly ticks: number;
  size: number;
}

class MadeUpMarket {
  readonly events = ['ts_event,action,side,price,size,order_id,sequence,symbol'];
  readonly snapshots = [
    [
      'time,instrument,last_price,volume,turnover',
      ...LEVELS.map((n) => `bid_price_${n},bid_quantity_${n},ask_price_${n},ask_quantity_${n}`),
    ].join(','),
  ];
  /** Oldest first. */
  private orders: Order[] = [];
  private sequence = 0;
  private fairTicks = OPENING_TICKS;
  private lastTicks = OPENING_TICKS;
  private volume = 0;
  private turnover = 0;
  private time = '';

  constructor(private seed: number) {}

  run(seconds: number): void {
    for (let ms = 0, dueMs = SNAPSHOT_EVERY_MS; dueMs <= seconds * 1000; ms += 1 + Math.floor(this.random() * 120)) {
      if (ms > dueMs) {
        this.snapshot(dueMs);
        dueMs += SNAPSHOT_EVERY_MS;
      }
      this.time = new Date(START_MS + ms).toISOString();
      this.act();
    }
  }

  /** The Park-Miller generator. */
  private random(): number {
    this.seed = (this.seed * 48_271) % 2_147_483_647;
    return this.seed / 2_147_483_647;
  }

  private act(): void {
    this.sequence++;
    this.fairTicks += (this.random() - 0.5) * 0.4 + (OPENING_TICKS - this.fairTicks) * 0.0001;
    const victim = this.orders[Math.floor(this.random() * USUAL_ORDER_COUNT * 3)];
    if (victim) return this.reduce(victim, victim.size);
    const side = this.random() < 0.5 ? 'B' : 'A';
    const distance = this.random() < 0.12 ? -1 : 0.5 + this.random() ** 2 * 7;
    const ticks = Math.round(this.fairTicks + (side === 'B' ? -distance : distance));
    this.place({ id: this.sequence, side, ticks, size: 1 + Math.floor(this.random() ** 2 * 12) });
  }

  private place(order: Order): void {
    for (const resting of this.queue(order.side === 'B' ? 'A' : 'B')) {
      if (order.size === 0 || (order.side === 'B' ? resting.ticks > order.ticks : resting.ticks < order.ticks)) break;
      const size = Math.min(order.size, resting.size);
      this.write('T', { id: 0, side: order.side, ticks: resting.ticks, size });
      this.write('F', { ...resting, size });
      this.reduce(resting, size);
      order.size -= size;
      this.volume += size;
      this.turnover += size * resting.ticks * TICK * MULTIPLIER;
      this.lastTicks = resting.ticks;
    }
    if (order.size === 0) return;
    this.orders.push(order);
    this.write('A', order);
  }

  private reduce(order: Order, size: number): void {
    this.write('C', { ...order, size });
    order.size -= size;
    this.orders = this.orders.filter((other) => other.size > 0);
  }

  private queue(side: Side): Order[] {
    const orders = this.orders.filter((order) => order.side === side);
    return orders.sort((a, b) => (side === 'B' ? b.ticks - a.ticks : a.ticks - b.ticks));
  }

  private write(action: string, { id, side, ticks, size }: Order): void {
    this.events.push([this.time, action, side, (ticks * TICK).toFixed(1), size, id, this.sequence, 'DEMO'].join(','));
  }

  private snapshot(ms: number): void {
    const sides = (['B', 'A'] as const).map((side) => {
      const sizes = new Map<number, number>();
      for (const { ticks, size } of this.queue(side)) sizes.set(ticks * TICK, (sizes.get(ticks * TICK) ?? 0) + size);
      return [...sizes];
    });
    const levels = LEVELS.flatMap((n) => sides.map((side) => side[n - 1]?.join(',') ?? ','));
    const time = new Date(START_MS + ms).toISOString();
    this.snapshots.push([time, 'DEMO', this.lastTicks * TICK, this.volume, this.turnover, ...levels].join(','));
  }
}

/** The text of both files, for a market that runs for `seconds`. */
export function generateRecording(seconds = 600, seed = 20_240_301): { events: string; snapshots: string } {
  const market = new MadeUpMarket(seed);
  market.run(seconds);
  return { events: `${market.events.join('\n')}\n`, snapshots: `${market.snapshots.join('\n')}\n` };
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? '').href) {
  const { events, snapshots } = generateRecording();
  writeFileSync(new URL('recordings/demo-mbo.csv.gz', import.meta.url), gzipSync(events));
  writeFileSync(new URL('recordings/demo-snapshots.csv', import.meta.url), snapshots);
}

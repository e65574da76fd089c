// A server with a million resting orders: their memory, trading across a snapshot of them, and the time to start.

import { setTimeout as sleep } from 'node:timers/promises';
import { median, printBounded } from '../measure.js';
import { Desk } from './desk.js';
import { withRig } from './rig.js';
import { pipeline } from './socket.js';

const RESTING_ORDERS = 1_000_000;
const BATCH_SIZE = 500;
const CLAIMS_LEAVE_MEMORY_MS = 6000;

export function run(): Promise<void> {
  return withRig(async (rig) => {
    const SNAPSHOT_INTERVAL_COMMANDS = String(RESTING_ORDERS + 2000);
    const settings = {
      DATABASE_URL: await rig.database(),
      RECONCILE_INTERVAL_SECONDS: '0',
      SNAPSHOT_INTERVAL_COMMANDS,
    };
    const server = await rig.evenbook(settings);
    const desk = await Desk.open(rig, server.url);
    const empty = await server.memory();

    let count = 0;
    const restingOrder = (): object => desk.order('BUY', (1 + (count++ % 5000) / 100).toFixed(2));
    await pipeline(RESTING_ORDERS / BATCH_SIZE, 2, () =>
      desk.placeBatch(Array.from({ length: BATCH_SIZE }, restingOrder)),
    );
    await desk.settled();
    await sleep(CLAIMS_LEAVE_MEMORY_MS);
    const bytes = ((await server.memory()).liveBytes - empty.liveBytes) / RESTING_ORDERS;
    printBounded('Live memory for a resting order with a client order id', bytes, ' bytes', 400);

    // These orders take the journal past the interval, and go on until the snapshot is stored.
    const waits: number[] = [];
    let isStored = false;
    void server.prints(/Took a snapshot/).then(() => (isStored = true));
    while (!isStored) {
      const startMs = performance.now();
      await desk.place(desk.trader, desk.order('BUY', '1', { timeInForce: 'IOC' }));
      waits.push(performance.now() - startMs);
      await sleep(1);
    }
    const longest = waits.reduce((a, b) => Math.max(a, b));
    printBounded(
      `The slowest of ${waits.length} orders across a snapshot (p50 ${median(waits).toFixed(1)} ms)`,
      longest,
      ' ms',
      50,
    );
    await server.stop();

    const startMs = performance.now();
    await rig.evenbook(settings);
    console.log(`  Start from that snapshot: ${((performance.now() - startMs) / 1000).toFixed(1)} s`);
  });
}

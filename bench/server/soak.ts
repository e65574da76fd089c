// Twenty minutes of trading on a book of steady size. Memory must level off, and the time to start must not grow.

import { setTimeout as sleep } from 'node:timers/promises';
import { median, printBounded } from '../measure.js';
import { Desk, MARKET } from './desk.js';
import { withRig } from './rig.js';

const MINUTES = 20;
const ORDERS_A_SECOND = 2000;
const BATCH_SIZE = 100;
const BATCHES_BETWEEN_CLEARINGS = 100;

export function run(): Promise<void> {
  return withRig(async (rig) => {
    const settings = { DATABASE_URL: await rig.database() };
    const timedStart = async (): Promise<[Awaited<ReturnType<typeof rig.evenbook>>, string]> => {
      const startMs = performance.now();
      return [await rig.evenbook(settings), `${((performance.now() - startMs) / 1000).toFixed(1)} s`];
    };
    await (await rig.evenbook(settings)).stop();
    const [server, emptyStart] = await timedStart();
    const desk = await Desk.open(rig, server.url);
    await desk.trader.subscribe(`subscription { depth(market: "${MARKET}") { lastUpdateId } }`, () => {});

    const megabytes: { live: number; resident: number }[] = [];
    let batchCount = 0;
    while (megabytes.length < MINUTES) {
      for (const endMs = performance.now() + 60_000; performance.now() < endMs;) {
        const orders = Array.from({ length: BATCH_SIZE }, () => desk.nextOrder());
        await Promise.all([desk.placeBatch(orders), sleep((1000 * BATCH_SIZE) / ORDERS_A_SECOND)]);
        if (++batchCount % BATCHES_BETWEEN_CLEARINGS > 0) continue;
        await desk.trader.ask('mutation { cancelAllOrders(input: {}) { cancelledCount } }');
      }
      const { liveBytes, residentBytes } = await server.memory();
      megabytes.push({ live: liveBytes / 1e6, resident: residentBytes / 1e6 });
    }
    await desk.reconcile();

    console.log(`  ${(batchCount * BATCH_SIZE).toLocaleString('en')} orders in ${MINUTES} minutes`);
    for (const kind of ['live', 'resident'] as const) {
      const series = megabytes.map((sample) => sample[kind]);
      console.log(`  MB ${kind}, each minute: ${series.map(Math.round).join(' ')}`);
      printBounded(
        '  The last five minutes over minutes 6 to 10',
        median(series.slice(-5)) / median(series.slice(5, 10)),
        'x',
        1.1,
      );
    }
    await server.stop();
    console.log(`  Start: ${(await timedStart())[1]} with that history, beside ${emptyStart} with none`);
  });
}

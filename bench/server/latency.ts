// Latency at half the peak rate, in an open loop: an order is timed from when it was due, however late it was sent.

import { setTimeout as sleep } from 'node:timers/promises';
import { median, printBounded } from '../measure.js';
import { checkAccepted, Desk, type Payload, PLACE_ORDER } from './desk.js';
import { batchedOrders, singleOrders, untilSettled } from './orders.js';
import { ratesInTurns } from './rates.js';
import { withRig } from './rig.js';

const SECONDS = 10;
const ROUNDS = 5;
const BURST_SECONDS = 5;
/** A median this long is a queue that keeps growing, in which every percentile is near every other. */
const OVERLOADED_MS = 50;

interface Samples {
  readonly answers: number[];
  readonly fills: number[];
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length * share)] ?? NaN;
}

/** Returns the function that runs the loop once. Only a taker's fill is timed: a maker's waits for somebody else. */
async function openLoop(desk: Desk): Promise<(perSecond: number) => Promise<Samples>> {
  let samples: Samples = { answers: [], fills: [] };
  const dueAtMs = new Map<string, number>();
  for (const accountId of desk.accountIds) {
    type Event = { fills: { liquidity: string; order: { clientOrderId: string } } };
    const query = `subscription { fills(accountId: ${accountId}) { liquidity order { clientOrderId } } }`;
    await desk.trader.subscribe<Event>(query, ({ fills: { liquidity, order } }) => {
      const sinceMs = dueAtMs.get(order.clientOrderId);
      if (liquidity === 'TAKER' && sinceMs !== undefined) samples.fills.push(performance.now() - sinceMs);
    });
  }

  return async (perSecond) => {
    samples = { answers: [], fills: [] };
    dueAtMs.clear();
    const startMs = performance.now();
    for (let sent = 0; sent < perSecond * SECONDS; sent++) {
      const dueMs = startMs + (sent * 1000) / perSecond;
      while (performance.now() < dueMs) await sleep(1);
      const input = desk.nextOrder() as { clientOrderId: string };
      dueAtMs.set(input.clientOrderId, dueMs);
      void desk.trader.ask<{ placeOrder: Payload }>(PLACE_ORDER, { input }).then(({ placeOrder }) => {
        checkAccepted(placeOrder);
        samples.answers.push(performance.now() - dueMs);
      });
    }
    await desk.place();
    await desk.settled();
    return samples;
  };
}

function printLatency(what: string, runs: readonly number[][]): void {
  const [p50 = 0, p99 = 0, p999 = 0] = [0.5, 0.99, 0.999].map((share) =>
    median(runs.map((run) => percentile(run, share))),
  );
  console.log(`  ${what}: p50 ${p50.toFixed(1)} ms, p99 ${p99.toFixed(1)} ms, p99.9 ${p999.toFixed(1)} ms`);
  if (p50 < OVERLOADED_MS) printBounded('  p99 over p50', p99 / p50, 'x', 10);
  else console.log('    The server did not keep up: MISSED');
}

export function run(): Promise<void> {
  return withRig(async (rig) => {
    const settings = { DATABASE_URL: await rig.database(), RECONCILE_INTERVAL_SECONDS: '0' };
    const quiet = await rig.evenbook({ ...settings, SNAPSHOT_INTERVAL_COMMANDS: '1000000000' });
    const desk = await Desk.open(rig, quiet.url);
    const { peak } = await ratesInTurns({ peak: untilSettled(desk, singleOrders(desk, 20_000)) }, 3);

    const idle: number[] = [];
    while (idle.length < 200) {
      const startMs = performance.now();
      await desk.place();
      idle.push(performance.now() - startMs);
      await sleep(10);
    }
    console.log(`  One order on an idle server: p50 ${median(idle).toFixed(1)} ms`);
    const perSecond = Math.round(peak / 2);
    await measure(`at ${perSecond} orders/s`, desk, perSecond);
    await quiet.stop();

    const busy = { RECONCILE_INTERVAL_SECONDS: String(SECONDS / 2), SNAPSHOT_INTERVAL_COMMANDS: String(perSecond * 5) };
    const server = await rig.evenbook({ DATABASE_URL: await rig.database(), ...busy });
    const busyDesk = await Desk.open(rig, server.url);
    await untilSettled(busyDesk, singleOrders(busyDesk, 20_000))();
    await measure('with a reconciliation and a snapshot every 5 s', busyDesk, perSecond);
    console.log(`    (snapshots taken: ${server.countInLog('Took a snapshot')})`);
    await server.stop();

    await afterABurst(await Desk.open(rig, (await rig.evenbook({ DATABASE_URL: await rig.database() })).url));
  });
}

async function measure(condition: string, desk: Desk, perSecond: number): Promise<void> {
  const loop = await openLoop(desk);
  const runs: Samples[] = [];
  while (runs.length < ROUNDS) runs.push(await loop(perSecond));
  printLatency(
    `Order to answer, ${condition}`,
    runs.map(({ answers }) => answers),
  );
  printLatency(
    `Order to streamed fill, ${condition}`,
    runs.map(({ fills }) => fills),
  );
}

async function afterABurst(desk: Desk): Promise<void> {
  let orderCount = 0;
  const endMs = performance.now() + BURST_SECONDS * 1000;
  while (performance.now() < endMs) orderCount += await batchedOrders(desk, 10_000)();
  const startMs = performance.now();
  await desk.reconcile();
  const what = `Settled and fully reconciled after a burst of ${orderCount.toLocaleString('en')} orders at full rate`;
  printBounded(what, (performance.now() - startMs) / 1000, ' s', 5);
}

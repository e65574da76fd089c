// Latency at half the peak rate, in an open loop: an order is timed from when it was due, however late it was sent.

import { setTimeout as sleep } from 'node:timers/promises';
import { median, printBounded } from '../measure.js';
import { Desk, numberOfOrder } from './desk.js';
import { batchedOrders, singleOrders, untilSettled } from './orders.js';
import { withRig } from './rig.js';
import { LoadSocket } from './socket.js';

const SECONDS = 10;
const ROUNDS = 5;
const BURST_SECONDS = 5;
/** A median this long is a queue that keeps growing, in which every percentile is near every other. */
const OVERLOADED_MS = 50;

interface Samples {
  readonly perSecond: number;
  readonly answers: number[];
  readonly fills: number[];
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length * share)] ?? NaN;
}

/** Only a taker's fill is timed: a maker's waits for somebody else. */
async function openLoop(desk: Desk, url: string, perSecond: number): Promise<Samples> {
  const samples: Samples = { perSecond, answers: [], fills: [] };
  const socket = await LoadSocket.open(url, desk.key);
  const firstNumber = desk.orderCount + 1;
  let startMs = 0;
  const dueMs = (index: number): number => startMs + (index * 1000) / perSecond;

  for (const accountId of desk.accountIds) {
    type Event = { fills: { liquidity: string; order: { clientOrderId: string } } };
    const query = `subscription { fills(accountId: ${accountId}) { liquidity order { clientOrderId } } }`;
    await socket.subscribe<Event>(query, ({ fills: { liquidity, order } }) => {
      if (liquidity !== 'TAKER') return;
      samples.fills.push(performance.now() - dueMs(numberOfOrder(order.clientOrderId) - firstNumber));
    });
  }

  const count = perSecond * SECONDS;
  startMs = performance.now();
  for (let index = 0; index < count; index++) {
    while (performance.now() < dueMs(index)) await sleep(1);
    void desk.place(socket).then(() => samples.answers.push(performance.now() - dueMs(index)));
  }
  while (samples.answers.length < count) await sleep(10);
  await desk.settled();
  socket.close();
  return samples;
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
    await peakOf(desk);

    const idle: number[] = [];
    while (idle.length < 200) {
      const startMs = performance.now();
      await desk.place();
      idle.push(performance.now() - startMs);
      await sleep(10);
    }
    console.log(`  One order on an idle server: p50 ${median(idle).toFixed(1)} ms`);
    const perSecond = await measure('undisturbed', desk, quiet.url);
    await quiet.stop();

    const busy = { RECONCILE_INTERVAL_SECONDS: String(SECONDS / 2), SNAPSHOT_INTERVAL_COMMANDS: String(perSecond * 5) };
    const server = await rig.evenbook({ DATABASE_URL: await rig.database(), ...busy });
    const busyDesk = await Desk.open(rig, server.url);
    await peakOf(busyDesk);
    await measure('with a reconciliation and a snapshot every 5 s', busyDesk, server.url);
    console.log(`    (snapshots taken: ${server.countInLog('Took a snapshot')})`);
    await server.stop();

    await afterABurst(await Desk.open(rig, (await rig.evenbook({ DATABASE_URL: await rig.database() })).url));
  });
}

async function peakOf(desk: Desk): Promise<number> {
  const startMs = performance.now();
  return ((await untilSettled(desk, singleOrders(desk, 30_000))()) * 1000) / (performance.now() - startMs);
}

/** The machine's pace drifts, so the peak is taken again before each run. Returns the median rate. */
async function measure(condition: string, desk: Desk, url: string): Promise<number> {
  const runs: Samples[] = [];
  while (runs.length < ROUNDS) runs.push(await openLoop(desk, url, Math.round((await peakOf(desk)) / 2)));
  const perSecond = median(runs.map((run) => run.perSecond));
  for (const [what, kind] of Object.entries({ answer: 'answers', 'streamed fill': 'fills' } as const)) {
    const samples = runs.map((run) => run[kind]);
    printLatency(`Order to ${what}, at ${perSecond} orders/s, ${condition}`, samples);
  }
  return perSecond;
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

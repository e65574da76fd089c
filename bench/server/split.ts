// A gateway, an engine, a standby and a worker beside the single process, on the same machine.

import { spawnSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../dist/server/embedded/free-port.js';
import { printRates } from '../measure.js';
import { Desk } from './desk.js';
import { batchedOrders, singleOrders, untilSettled } from './orders.js';
import { ratesInTurns } from './rates.js';
import { withRig } from './rig.js';

export async function run(): Promise<void> {
  if (spawnSync('redis-server', ['--version']).error) return console.log('  Skipped: no redis-server on PATH.');
  await withRig(async (rig) => {
    const port = String(await freePort());
    await rig.start('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', '']).prints(/Ready to accept/);
    const settings = { DATABASE_URL: await rig.database(), REDIS_URL: `redis://127.0.0.1:${port}` };
    for (const role of ['engine', 'engine', 'worker']) await rig.evenbook(settings, '--role', role);
    const gateway = await rig.evenbook(settings, '--role', 'gateway');
    while (!(await fetch(`${gateway.url}/readyz`)).ok) await sleep(50);
    const split = await Desk.open(rig, gateway.url);
    const single = await Desk.open(rig, (await rig.evenbook({ DATABASE_URL: await rig.database() })).url);

    const loads = { 'placeOrder, split': singleOrders, 'placeOrders, split': batchedOrders };
    for (const [what, load] of Object.entries(loads)) {
      const rates = await ratesInTurns(
        { ours: untilSettled(split, load(split, 30_000)), peer: untilSettled(single, load(single, 30_000)) },
        3,
      );
      printRates({ what, unit: 'orders', ...rates, peerName: 'the single process' });
    }
    const idle = (desk: Desk) => (): Promise<number> => singleOrders(desk, 1)();
    const rates = await ratesInTurns({ split: idle(split), single: idle(single) }, 200);
    console.log(
      `  One order at a time: p50 ${(1000 / rates.split).toFixed(1)} ms, beside ${(1000 / rates.single).toFixed(1)} ms`,
    );
    await split.reconcile();
  });
}

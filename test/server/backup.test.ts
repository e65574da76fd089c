// Runs the commands of docs/backup.md as they are written.

import { execFileSync } from 'node:child_process';
import { chownSync, existsSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { systemUserFor } from '../../src/server/embedded/system-user.js';
import { CLI, runCli } from '../support/cli.js';
import { freePort } from '../support/free-port.js';
import { startProcess } from '../support/processes.js';
import { startServer } from '../support/server.js';
import { temporaryFolder } from '../support/temporary-folder.js';

const [backUpEmbedded, restoreEmbedded, backUpExternal, restoreExternal] = Array.from(
  readFileSync('docs/backup.md', 'utf8').matchAll(/```sh\n(.*?)```/gs),
  ([, script]) => script,
);

const bin = temporaryFolder();
symlinkSync(CLI, join(bin, 'evenbook'));

async function follow(script, cwd, env = {}) {
  const options = { cwd, env: { ...env, PATH: [bin, env.PATH, process.env.PATH].filter(Boolean).join(':') } };
  const { code, stdout, stderr } = await startProcess('sh', ['-ec', script], options).exited;
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout;
}

/** Backs up while trades go on, trades some more, and expects the restored exchange to stand in between. */
async function expectRoundTrip(env, backUp, restore) {
  const original = await startServer({ env: { ...env, PORT: String(await freePort()) } });
  const market = await original.market({ takerCommissionRate: '0.002' });
  const [seller, buyer] = [await original.trader(market), await original.trader(market)];
  const resting = (await seller.sell('100000 @ 1', { clientOrderId: 'resting' })).order;
  await buyer.buy('1 @ 1');

  let [tradeCount, isBackedUp] = [1, false];
  async function keepTrading() {
    for (; !isBackedUp; tradeCount++) await Promise.all([buyer.buy('1 @ 1'), sleep(50)]);
  }
  await Promise.all([keepTrading(), backUp().finally(() => (isBackedUp = true))]);
  await buyer.buy('1 @ 1');
  await original.stop();

  const { env: restoredEnv, checks } = await restore();
  expect(checks).toMatch(/^Balanced at command \d+.*\nThe ledger agrees with the journal/);
  const restored = await startServer({ env: { ...original.env, ...restoredEnv } });
  const { order } = await seller.sell('100000 @ 1', { clientOrderId: 'resting' });
  expect(order.id).toBe(resting.id);
  expect(Number(order.filledQuantity)).toBeGreaterThanOrEqual(1);
  expect(Number(order.filledQuantity)).toBeLessThanOrEqual(tradeCount);
  expect((await buyer.buy('1 @ 1')).fills).toMatchObject([{ sequence: Number(order.filledQuantity) + 1 }]);
  expect(await restored.reconcile()).toMatchObject({ balanced: true });
}

it('backs up the embedded database while it trades, and restores it', { timeout: 240_000 }, async () => {
  const cwd = temporaryFolder();
  const env = { DATA_DIR: join(cwd, 'evenbook-data') };
  await expectRoundTrip(
    env,
    async () => {
      await follow(backUpEmbedded, cwd);
      expect(statSync(join(cwd, 'backups/monday')).mode & 0o777).toBe(0o700);
    },
    async () => ({ env, checks: await follow(restoreEmbedded, cwd) }),
  );

  const refusals = [
    ['backups/monday', {}, /exists already/],
    ['evenbook-data/inside', {}, /outside the data folder/],
    ['elsewhere', { DATABASE_URL: 'postgresql://127.0.0.1:1/none' }, /with pg_dump/],
  ];
  for (const [folder, env, cause] of refusals) {
    expect(await runCli(['backup', folder], { cwd, env })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(cause),
    });
  }
});

it('dumps an external database while it trades, and restores it', { timeout: 240_000 }, async ({ skip }) => {
  const root = '/usr/lib/postgresql';
  const installed = existsSync(root) ? readdirSync(root).map((version) => join(root, version, 'bin')) : [];
  const tools = installed.findLast((folder) => existsSync(join(folder, 'initdb')));
  if (tools === undefined) skip(`no PostgreSQL server and pg_dump in ${root}`);

  const [cwd, cluster, port] = [temporaryFolder(), temporaryFolder(), await freePort()];
  const user = { ...systemUserFor(cluster), cwd: tmpdir() };
  if (user.uid !== undefined) chownSync(cluster, user.uid, user.gid);
  execFileSync(
    join(tools, 'initdb'),
    ['-D', cluster, '-U', 'owner', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'],
    user,
  );
  const postgres = startProcess(
    join(tools, 'postgres'),
    ['-D', cluster, '-h', '127.0.0.1', '-p', `${port}`, '-k', ''],
    user,
  );
  await postgres.waitFor(/ready to accept connections/);
  const envFor = (name) => ({ DATABASE_URL: `postgresql://owner@127.0.0.1:${port}/${name}` });

  await expectRoundTrip(
    envFor('postgres'),
    () => follow(backUpExternal, cwd, { ...envFor('postgres'), PATH: tools }),
    async () => {
      await follow(`createdb -h 127.0.0.1 -p ${port} -U owner restored`, cwd, { PATH: tools });
      const env = envFor('restored');
      return { env, checks: await follow(restoreExternal, cwd, { ...env, PATH: tools }) };
    },
  );
});

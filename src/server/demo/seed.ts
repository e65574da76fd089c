// Sets the demo's exchange up. Each step does nothing the second time, so an interrupted first start mends itself.

import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { PrismaClient } from '../../database/generated/client.js';
import type { Actor, Command } from '../../exchange/commands.js';
import { ADMIN_KEY, insertKey } from '../../identity/api-keys.js';
import { ADMIN_USER_ID, USER_SCOPES } from '../../identity/principal.js';
import type { Venue } from '../../journal/venue.js';
import { DEMO_ASSETS, DEMO_MARKETS, DEMO_RATES, QUOTE } from './markets.js';

export const DEMO_ACTOR: Actor = { userId: ADMIN_USER_ID, isAdmin: true, accountIds: null };

/** The robots get this many times a person's funds, to last for months. */
const ROBOT_WEALTH = 1000n;

export interface Demo {
  readonly adminKey: string;
  readonly traderKey: string;
  readonly traderAccountId: number;
  readonly makerAccountId: number;
  readonly takerAccountId: number;
}

/** The demo's keys are kept in its folder, so that each start can show them. They open nothing of value. */
export async function seedDemo(venue: Venue, prisma: PrismaClient, dataDir: string): Promise<Demo> {
  const file = join(dataDir, 'demo.json');
  if (existsSync(file)) return JSON.parse(readFileSync(file, 'utf8')) as Demo;

  async function run(command: Command): Promise<void> {
    const outcome = await venue.submit({ command });
    if (outcome.kind === 'refused' && outcome.refusal.code !== 'ALREADY_EXISTS')
      throw new Error(outcome.refusal.message);
  }

  async function user(name: string): Promise<number> {
    return ((await prisma.user.findFirst({ where: { name } })) ?? (await prisma.user.create({ data: { name } }))).id;
  }

  async function fundedAccount(ownerId: number, name: string, wealth = 1n): Promise<number> {
    const find = (): Promise<number | undefined> =>
      venue.replica.read((state) => state.accountsByOwner.get(ownerId)?.find((account) => account.name === name)?.id);
    if ((await find()) === undefined) await run({ kind: 'openAccount', actor: DEMO_ACTOR, ownerId, name });
    const accountId = (await find()) ?? 0;
    for (const { code: asset, amount } of DEMO_ASSETS) {
      const request = {
        accountId,
        asset,
        amount: { units: amount * wealth, scale: 0 },
        idempotencyKey: `demo ${asset}`,
      };
      await run({ kind: 'deposit', actor: DEMO_ACTOR, ...request });
    }
    return accountId;
  }

  for (const { code, decimals } of DEMO_ASSETS) await run({ kind: 'createAsset', actor: DEMO_ACTOR, code, decimals });
  for (const { symbol, base, tickSize, lotSize } of DEMO_MARKETS) {
    await run({
      kind: 'createMarket',
      actor: DEMO_ACTOR,
      symbol,
      base,
      quote: QUOTE,
      tickSize,
      lotSize,
      ...DEMO_RATES,
    });
  }
  for (const name of ['Main', 'Hedging']) await fundedAccount(ADMIN_USER_ID, name);
  const traderId = await user('Demo trader');
  const demo: Demo = {
    traderAccountId: await fundedAccount(traderId, 'Main'),
    makerAccountId: await fundedAccount(await user('Demo market maker'), 'Quotes', ROBOT_WEALTH),
    takerAccountId: await fundedAccount(await user('Demo order flow'), 'Flow', ROBOT_WEALTH),
    adminKey: (await insertKey(prisma, ADMIN_KEY)).secret,
    traderKey: (await insertKey(prisma, { userId: traderId, name: 'Demo key', scopes: USER_SCOPES })).secret,
  };
  writeFileSync(`${file}.new`, JSON.stringify(demo), { mode: 0o600 });
  renameSync(`${file}.new`, file);
  return demo;
}

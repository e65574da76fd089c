// Trades posted a second: the worker's way, beside one Prisma transaction for each.

import type { PrismaClient } from '../../dist/database/generated/client.js';
import type { Commit } from '../../dist/journal/format.js';
import { commitsBetween } from '../../dist/journal/store.js';
import { entriesOf } from '../../dist/ledger/entries.js';
import { settle } from '../../dist/ledger/posting.js';
import { median, printRates } from '../measure.js';
import { withRig } from '../server/rig.js';
import { JournalWriter } from './journal.js';

const ACCOUNTS = 1000;
const ROUNDS = 5;
const TRADES = { ours: 20_000, peer: 200 };

/** The plain way: move each balance that the trade touches, and store its entries. It writes no history. */
async function postOneByOne(prisma: PrismaClient, commits: readonly Commit[]): Promise<void> {
  const entries = entriesOf(commits);
  for (let start = 0; start < entries.length; start += 8) {
    await prisma.$transaction(async (client) => {
      const ofTrade = entries.slice(start, start + 8);
      const balances = new Map<string, bigint>();
      const data = [];
      for (const { occurredAtMs, ...entry } of ofTrade) {
        const { accountId, asset } = entry;
        const name = `${accountId} ${asset}`;
        if (!balances.has(name)) {
          const changes = ofTrade.filter((other) => other.accountId === accountId && other.asset === asset);
          const change = changes.reduce((sum, { amountUnits }) => sum + amountUnits, 0n);
          const { amountUnits } = await client.balance.upsert({
            where: { accountId_asset: { accountId, asset } },
            create: { accountId, asset, amountUnits: String(change) },
            update: { amountUnits: { increment: String(change) } },
          });
          balances.set(name, BigInt(amountUnits.toFixed(0)) - change);
        }
        const balanceAfter = (balances.get(name) ?? 0n) + entry.amountUnits;
        balances.set(name, balanceAfter);
        const amounts = { amountUnits: String(entry.amountUnits), balanceAfterUnits: String(balanceAfter) };
        data.push({ ...entry, ...amounts, occurredAt: new Date(occurredAtMs) });
      }
      await client.ledgerEntry.createMany({ data });
    });
  }
}

export function run(): Promise<void> {
  return withRig(async (rig) => {
    const writers = { ours: await JournalWriter.open(rig, ACCOUNTS), peer: await JournalWriter.open(rig, ACCOUNTS) };
    const rates = { ours: [] as number[], peer: [] as number[] };
    for (const { database, sequence } of Object.values(writers)) await settle(database.pool, sequence);

    for (let round = 0; round < ROUNDS; round++) {
      for (const name of ['ours', 'peer'] as const) {
        const writer = writers[name];
        const { pool, prisma } = writer.database;
        const after = writer.sequence;
        await writer.trade(TRADES[name]);
        const startMs = performance.now();
        if (name === 'ours') await settle(pool, writer.sequence);
        else
          for await (const commits of commitsBetween(pool, after, writer.sequence)) await postOneByOne(prisma, commits);
        rates[name].push((TRADES[name] * 1000) / (performance.now() - startMs));
      }
    }
    printRates({
      what: 'Trades posted, with their history',
      unit: 'trades',
      ours: median(rates.ours),
      peer: median(rates.peer),
      peerName: 'one Prisma transaction each, without history',
      target: { must: 25, aim: 50 },
    });
  });
}

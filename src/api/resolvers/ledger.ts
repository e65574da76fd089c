import { type CommissionDay, commissionReport } from '../../ledger/commission-report.js';
import type { Entry, Holding } from '../../ledger/entries.js';
import * as ledger from '../../ledger/statements.js';
import type { Context } from '../context.js';
import type { Resolvers } from '../generated/resolvers.js';
import type { Account, Asset } from '../models.js';
import { asInt, page, type Place } from '../paging.js';
import { entryIdOf } from '../records.js';
import { amountOf } from '../views.js';
import { checkPeriod, filterOf, ownAccount } from './shared.js';

interface TrialLine {
  readonly account: Account;
  readonly asset: Asset;
  readonly debit: string;
  readonly credit: string;
}

export const ledgerResolvers: Resolvers = {
  Query: {
    commissionReport: (_, args, { services }) =>
      page<CommissionDay>(
        args,
        ({ dayMs, market }) => [dayMs, market],
        (after, take) => {
          const query = { ...checkPeriod(args), market: filterOf(args.market) };
          return commissionReport(
            services.database.prisma,
            query,
            after && { dayMs: after[0], market: after[1] },
            take,
          );
        },
      ),

    trialBalance: async (_, { at }, context) => ({ sequence: await postedThrough(context, at) }),
  },

  Account: {
    async balancesAt({ id }, { at }, context) {
      const holdings = await ledger.holdingsAt(context.services.database.pool, await postedThrough(context, at), {
        accountId: id,
      });
      return holdings.map(({ asset, amountUnits }) => ({
        asset: context.asset(asset),
        amount: money(context, asset, amountUnits),
      }));
    },

    ledgerEntries: ({ id }, args, context) =>
      page(args, placeOf, async (after, take) => {
        const held = await context.read((state) => [...state.account(id).balances.keys()]);
        const assets = held.filter((asset) => asset === (args.asset ?? asset));
        return ledger.latestEntries(context.services.database.pool, id, assets, keyOf(after), take);
      }),

    async statement({ id }, args, context) {
      if (!(await context.read((state) => state.assets.has(args.asset)))) return null;
      return ledger.openStatement(context.services.database.pool, id, args.asset, checkPeriod(args));
    },
  },

  Statement: {
    asset: ({ asset }, _, context) => context.asset(asset),
    openingBalance: (statement, _, context) => balanceAt(context, statement, statement.afterSequence),
    closingBalance: (statement, _, context) => balanceAt(context, statement, statement.throughSequence),
    entries: (statement, args, { services }) =>
      page(args, placeOf, (after, take) =>
        ledger.statementEntries(services.database.pool, statement, keyOf(after), take),
      ),
  },

  LedgerEntry: {
    id: entryIdOf,
    asset: ({ asset }, _, context) => context.asset(asset),
    amount: ({ asset, amountUnits }, _, context) => money(context, asset, amountUnits),
    balanceAfter: ({ asset, balanceAfterUnits }, _, context) => money(context, asset, balanceAfterUnits),
    occurredAt: ({ occurredAtMs }) => occurredAtMs,
    trade: (entry, _, { services }) => (isOfTrade(entry) ? services.records.trade(entry.causeId) : null),
    movement: (entry, _, { services }) => (isOfTrade(entry) ? null : services.records.movement(entry.causeId)),
  },

  CommissionDay: {
    day: ({ dayMs }) => dayMs,
    market: ({ market }, _, context) => context.listing(market),
    asset: ({ asset }, _, context) => context.asset(asset),
    charged: ({ asset, chargedUnits }, _, context) => money(context, asset, chargedUnits),
    rebated: ({ asset, rebatedUnits }, _, context) => money(context, asset, rebatedUnits),
    earned: ({ asset, chargedUnits, rebatedUnits }, _, context) => money(context, asset, chargedUnits - rebatedUnits),
  },

  TrialBalance: {
    totals: async ({ sequence }, _, context) =>
      (await ledger.trialTotals(context.services.database.pool, sequence)).map(
        ({ asset, debitUnits, creditUnits }) => ({
          asset: context.asset(asset),
          debit: money(context, asset, debitUnits),
          credit: money(context, asset, creditUnits),
        }),
      ),

    lines: ({ sequence }, args, context) =>
      page<TrialLine>(
        args,
        ({ account, asset }) => [account.id, asset.code],
        async (place, take) => {
          const after = place && { accountId: asInt(place[0]) ?? 0, asset: place[1] };
          const holdings = await ledger.holdingsAt(context.services.database.pool, sequence, { after, take });
          return holdings.map((holding) => trialLine(context, holding));
        },
      ),
  },
};

export function trialLine(context: Context, { accountId, asset, amountUnits }: Holding): TrialLine {
  return {
    account: ownAccount(context, accountId),
    asset: context.asset(asset),
    debit: money(context, asset, amountUnits < 0n ? -amountUnits : 0n),
    credit: money(context, asset, amountUnits > 0n ? amountUnits : 0n),
  };
}

/** The last posted command at or before the time. */
export function postedThrough({ services }: Context, atMs: number | null | undefined): Promise<number> {
  return ledger.postedBefore(services.database.pool, atMs == null ? null : atMs + 1);
}

export function isOfTrade({ kind }: Entry): boolean {
  return kind === 'TRADE' || kind === 'COMMISSION';
}

export function money(context: Context, asset: string, units: bigint): string {
  return amountOf(units, context.asset(asset));
}

export async function balanceAt(context: Context, statement: ledger.Statement, sequence: number): Promise<string> {
  return money(context, statement.asset, await ledger.balanceAt(context.services.database.pool, statement, sequence));
}

function placeOf({ journalSequence, line }: Entry): Place {
  return [journalSequence, String(line)];
}

function keyOf(place: Required<Place> | undefined): ledger.EntryKey | undefined {
  return place && { journalSequence: place[0], line: asInt(place[1]) ?? 0 };
}

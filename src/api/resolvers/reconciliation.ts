import type { Prisma, PrismaClient } from '../../database/generated/client.js';
import { toBigInt } from '../../database/units.js';
import { requestReconciliation } from '../../jobs/reconciliations.js';
import { latestReconciliation, totalsOf } from '../../ledger/reconciliation/runs.js';
import { readSettlement } from '../../ledger/settlement.js';
import type { Context } from '../context.js';
import type { DiscrepancyKind, Resolvers } from '../generated/resolvers.js';
import { idOf } from '../ids.js';
import type { Asset, Discrepancy, Reconciliation } from '../models.js';
import { asInt, newestFirst, page } from '../paging.js';
import type { Poll } from '../streams/polls.js';
import { amountOf } from '../views.js';
import { itself } from './shared.js';

export const reconciliationResolvers: Resolvers = {
  Query: {
    settlement: (_, __, { services }) => readSettlement(services.database.pool),
    queues: (_, __, { services }) => services.queues.counts(),
    reconciliation: (_, { id }, { services }) =>
      services.database.prisma.reconciliation.findUnique({ where: { id: idOf(id) } }),
    reconciliations: (_, args, { services }) =>
      newestFirst<Reconciliation>(
        args,
        ({ id }) => id,
        ({ from, take }) =>
          services.database.prisma.reconciliation.findMany({
            where: { id: { lt: asInt(from) } },
            orderBy: { id: 'desc' },
            take,
          }),
      ),
  },

  Mutation: {
    async reconcile(_, __, context) {
      const { queues, database, venue } = context.services;
      const audit = context.audit(['reconcile', {}]);
      if (audit !== null) await database.prisma.auditRecord.create({ data: audit });
      const reconciliation = await requestReconciliation(queues, database.prisma);
      await venue.catchUp();
      return { reconciliation };
    },
  },

  Subscription: {
    reconciliations: {
      subscribe: (_, __, { services }) =>
        services.polls.open('reconciliations', () => pollRuns(services.database.prisma), { startsWithLatest: false }),
      resolve: itself<Reconciliation>,
    },
  },

  Reconciliation: {
    sequence: ({ sequence }) => Number(sequence),
    full: ({ isFull }) => isFull,
    balanced: ({ isBalanced }) => isBalanced,
    totals: (run, _, context) =>
      totalsOf(run).map(({ asset: code, sumUnits }) => {
        const asset = assetOf(context, code);
        return { asset, sum: amountOf(sumUnits, asset) };
      }),
    discrepancies: ({ id, isBalanced }, args, { services }) =>
      page<Discrepancy>(
        args,
        ({ index }) => [index],
        async (after, take) => {
          if (isBalanced) return [];
          const where = { reconciliationId: id, index: { gt: asInt(after?.[0]) } };
          return services.database.prisma.discrepancy.findMany({ where, orderBy: { index: 'asc' }, take });
        },
      ),
    startedAt: ({ startedAt }) => startedAt.getTime(),
    finishedAt: ({ finishedAt }) => finishedAt.getTime(),
  },

  Discrepancy: {
    kind: ({ kind }) => kind as DiscrepancyKind,
    account: ({ accountId }, _, context) => (accountId === null ? null : context.account(accountId)),
    asset: ({ asset }, _, context) => (asset === null ? null : assetOf(context, asset)),
    expected: ({ asset, expectedUnits }, _, context) => figureOf(context, asset, expectedUnits),
    actual: ({ asset, actualUnits }, _, context) => figureOf(context, asset, actualUnits),
    journalSequence: ({ journalSequence }) => (journalSequence === null ? null : Number(journalSequence)),
    firstEntry: ({ journalSequence, line }, _, { services }) =>
      line === null ? null : services.records.entry({ journalSequence: Number(journalSequence), line }),
  },
};

/** A damaged row can name an asset that never existed, and its discrepancy must still be readable. */
function assetOf({ services }: Context, code: string): Asset {
  return services.venue.replica.state.assets.get(code) ?? { code, decimals: 0 };
}

function figureOf(context: Context, asset: string | null, units: Prisma.Decimal | null): string | null {
  return asset === null || units === null ? null : amountOf(toBigInt(units), assetOf(context, asset));
}

function pollRuns(prisma: PrismaClient): Poll<Reconciliation> {
  let lastId: number | undefined;
  return async () => {
    lastId ??= (await latestReconciliation(prisma))?.id ?? 0;
    const runs = await prisma.reconciliation.findMany({ where: { id: { gt: lastId } }, orderBy: { id: 'asc' } });
    lastId = runs.at(-1)?.id ?? lastId;
    return runs;
  };
}

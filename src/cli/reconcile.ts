import { Command } from 'commander';
import { withDatabase } from './with-database.js';

export const reconcileCommand = new Command('reconcile')
  .description('check the whole ledger, store the result, and exit with 1 on a break')
  .action(() =>
    withDatabase(async (database) => {
      const { reconcile } = await import('../ledger/reconciliation/reconcile.js');
      const { id, sequence, isBalanced } = await reconcile(database, { isFull: true });
      const where = { reconciliationId: id };
      const discrepancies = await database.prisma.discrepancy.findMany({ where, orderBy: { index: 'asc' } });
      for (const { kind, message } of discrepancies) console.log(`${kind}: ${message}`);
      if (isBalanced) return console.log(`Balanced at command ${sequence}: every asset sums to zero.`);
      console.log(`NOT balanced at command ${sequence}. Discrepancies: ${discrepancies.length}.`);
      process.exitCode = 1;
    }),
  );

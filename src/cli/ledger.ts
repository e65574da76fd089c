import { Command } from 'commander';
import { commandLineAction, withDatabase } from './with-database.js';

const DIFFERENCES_SHOWN = 50;

export const ledgerCommand = new Command('ledger').description('hold the ledger against the journal, or repair it');

ledgerCommand
  .command('verify')
  .description('work the ledger out again from the journal, compare, and exit with 1 on a difference')
  .action(() =>
    withDatabase(async (database) => {
      const { verifyLedger } = await import('../ledger/verify.js');
      let shownCount = 0;
      const { sequence, entryCount, differenceCount } = await verifyLedger(database, (difference) => {
        if (shownCount++ < DIFFERENCES_SHOWN) console.log(difference);
      });
      if (differenceCount === 0)
        return console.log(`The ledger agrees with the journal: ${entryCount} entries, up to command ${sequence}.`);
      console.log(
        `The ledger differs from the journal. Differences: ${differenceCount}. "evenbook ledger rebuild" repairs it.`,
      );
      process.exitCode = 1;
    }),
  );

ledgerCommand
  .command('rebuild')
  .description('write the ledger again from the journal, in one transaction, while trading goes on')
  .option('--history', 'write the history of orders, trades and movements again too')
  .action(({ history }: { history?: true }) =>
    withDatabase(async ({ pool, prisma }) => {
      const { rebuild } = await import('../journal/cursors.js');
      const { headSequence } = await import('../journal/store.js');
      const { historyProjection } = await import('../history/projection.js');
      const { ledgerProjection, settle } = await import('../ledger/posting.js');
      await prisma.auditRecord.create({ data: commandLineAction('ledger rebuild', { history: history ?? false }) });
      if (history) await rebuild(pool, historyProjection);
      await rebuild(pool, ledgerProjection);
      const sequence = await headSequence(pool);
      await settle(pool, sequence);
      console.log(`Rebuilt up to command ${sequence}. Run "evenbook reconcile" to clear the break.`);
    }),
  );

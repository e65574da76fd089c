import { Command } from 'commander';
import { withDatabase } from './with-database.js';

export const snapshotCommand = new Command('snapshot')
  .description('take a snapshot now, which shortens the next start')
  .action(() =>
    withDatabase(async ({ pool }) => {
      const { takeSnapshot } = await import('../journal/recovery.js');
      console.log(`The latest snapshot is at command ${await takeSnapshot(pool, console.error)}.`);
    }),
  );

import { resolve } from 'node:path';
import { Command } from 'commander';
import { withDatabase } from './with-database.js';

export const backupCommand = new Command('backup')
  .description('copy the data folder, also while the exchange runs')
  .argument('<folder>', 'a new folder, which can serve as a DATA_DIR')
  .action(async (folder: string) => {
    const { readSettings } = await import('../server/settings.js');
    const { backUpDataFolder } = await import('../server/embedded/backup.js');
    const { DATA_DIR, DATABASE_URL } = readSettings();
    if (DATABASE_URL) throw new Error('This copies the embedded database only. Back up DATABASE_URL with pg_dump.');
    await withDatabase(({ pool }) => backUpDataFolder(pool, DATA_DIR, resolve(folder)));
    console.log(`Backed up ${DATA_DIR} to ${resolve(folder)}.`);
  });

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { connectDatabase, type Database } from '../database/connect.js';
import { migrate } from '../database/migrate.js';
import { findEmbeddedDatabase, startEmbeddedDatabase } from './embedded/embedded-database.js';
import { readSettings, type Settings } from './settings.js';
import { Shutdown } from './shutdown.js';

/** The migrated database at this URL, until the shutdown. */
export async function openDatabase(url: string, shutdown: Shutdown): Promise<Database> {
  const database = await connectDatabase(url);
  shutdown.add(() => database.close());
  await migrate(database);
  return database;
}

/** Runs the data folder's own PostgreSQL until the shutdown, and returns its URL. */
export async function ownDatabaseUrl(
  { DATA_DIR }: Settings,
  shutdown: Shutdown,
  warn: (message: string) => void,
): Promise<string> {
  const embedded = await startEmbeddedDatabase(DATA_DIR, warn);
  shutdown.add(() => embedded.stop());
  return embedded.url;
}

/** The database that another process looks after, if there is one. */
export function sharedDatabaseUrl({ DATABASE_URL, DATA_DIR }: Settings): string | undefined {
  return DATABASE_URL ?? findEmbeddedDatabase(DATA_DIR);
}

/** For a command that works on an exchange's database, whether or not its server is running. */
export async function withDatabase(work: (database: Database) => Promise<void>): Promise<void> {
  const settings = readSettings();
  const shutdown = new Shutdown();
  try {
    let url = sharedDatabaseUrl(settings);
    if (url === undefined && !existsSync(join(settings.DATA_DIR, 'postgres'))) {
      throw new Error(`There is no exchange in ${settings.DATA_DIR}. Set DATA_DIR or DATABASE_URL as for its server.`);
    }
    url ??= await ownDatabaseUrl(settings, shutdown, console.error);
    await work(await openDatabase(url, shutdown));
  } finally {
    await shutdown.run();
  }
}

import { inject } from 'vitest';
import { connectDatabase } from '../../src/database/connect.js';
import { cleanUp } from './clean-up.js';

/** The URL of a new database on the shared PostgreSQL. A test that kills PostgreSQL must start its own. */
export async function freshDatabaseUrl({ migrated = true } = {}) {
  const response = await fetch(`${inject('databaseSource')}/${migrated ? 'migrated' : 'empty'}`);
  if (!response.ok) throw new Error(await response.text());
  return response.text();
}

/** A new database, connected until the test ends, or the file if no test is running. */
export async function freshDatabase({ migrated = true } = {}) {
  const database = await connectDatabase(await freshDatabaseUrl({ migrated }));
  cleanUp(database.close);
  return database;
}

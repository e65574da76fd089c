import type { Database } from '../database/connect.js';

/** Works on the database that DATABASE_URL or DATA_DIR names, loading the server's libraries only now. */
export async function withDatabase(work: (database: Database) => Promise<void>): Promise<void> {
  const storage = await import('../server/storage.js');
  await storage.withDatabase(work);
}

/** For the audit log. The command line has no key, so its actions are put down to the exchange itself. */
export function commandLineAction(
  action: string,
  details: object,
): { userId: number; keyId: null; action: string; details: string } {
  return { userId: 0, keyId: null, action: `evenbook ${action}`, details: JSON.stringify(details) };
}

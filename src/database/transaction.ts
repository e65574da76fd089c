import type pg from 'pg';

/**
 * Runs `work` in one transaction, which commits if it returns and rolls back if it throws.
 * When the connection is lost during the commit, this throws although the work may be stored.
 */
export async function transaction<T>(pool: pg.Pool, work: (client: pg.PoolClient) => Promise<T>): Promise<T> {
  const client = await pool.connect();
  let isBroken = false;
  try {
    await client.query('BEGIN');
    const result = await work(client);
    const { command } = await client.query('COMMIT');
    // PostgreSQL answers this way, with no error, when `work` caught the failure of one of its statements.
    if (command === 'ROLLBACK') throw new Error('The transaction was rolled back, since a statement in it failed.');
    return result;
  } catch (error) {
    await client.query('ROLLBACK').catch(() => (isBroken = true));
    throw error;
  } finally {
    client.release(isBroken);
  }
}

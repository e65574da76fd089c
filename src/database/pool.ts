import pg from 'pg';

const CONNECTION_TIMEOUT_MS = 10_000;
const MAX_CONNECTIONS = 20;

// Set by a query, since options in the URL would replace ours. The timeout takes a paused process's locks away.
// Only `off` is overruled: every other value of synchronous_commit is durable, and may be a replica's setting.
const SESSION_SETTINGS = `
  SET TIME ZONE 'UTC';
  SET idle_in_transaction_session_timeout = '10s';
  SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'`;

/** A lost connection also fails the query that uses it. Left unheard, its event would end the process. */
function ignoreLostConnection(): void {}

/** Opens a pool that outlives restarts of PostgreSQL. Fails, with the cause, if no connection can be made now. */
export async function connectPool(url: string): Promise<pg.Pool> {
  const pool = new pg.Pool({
    connectionString: url,
    max: MAX_CONNECTIONS,
    connectionTimeoutMillis: CONNECTION_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    fallback_application_name: 'evenbook',
    async onConnect(client) {
      client.on('error', ignoreLostConnection);
      await client.query(SESSION_SETTINGS);
    },
  });
  pool.on('error', ignoreLostConnection);

  try {
    (await pool.connect()).release();
  } catch (cause) {
    await pool.end();
    throw new Error(`Cannot connect to PostgreSQL: ${reasonOf(cause)}`, { cause });
  }

  return pool;
}

/** A host with several addresses fails with one error for each, and no message of its own. */
function reasonOf(error: unknown): string {
  if (error instanceof AggregateError) return error.errors.map(reasonOf).join(', ');
  return error instanceof Error ? error.message : String(error);
}

import { expect, it } from 'vitest';
import { DatabaseProxy } from '../../bench/chaos/database-proxy.js';
import { connectDatabase } from '../../src/database/connect.js';
import { Queues } from '../../src/jobs/queues.js';
import { eventually } from '../support/api-client.js';
import { cleanUp } from '../support/clean-up.js';
import { freshDatabase } from '../support/database.js';

const options = { redisUrl: undefined, onError() {} };

it('gets over a PostgreSQL that is away when a queue is first used', async () => {
  const database = await freshDatabase();
  const queues = await Queues.open(database, options);
  cleanUp(() => queues.close());
  const name = new URL(database.url).pathname.slice(1);
  const { pool, close } = await connectDatabase(new URL('postgres', database.url).href);
  cleanUp(close);

  await pool.query(`ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
  await pool.query('SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = $1', [name]);
  await expect(queues.counts()).rejects.toThrow();
  await pool.query(`ALTER DATABASE ${name} ALLOW_CONNECTIONS true`);
  await eventually(() => queues.counts());
});

it('fails to open, and does not crash, when a connection is lost in the middle of it', async () => {
  const { url, pool } = await freshDatabase();
  const proxy = await DatabaseProxy.open(url);
  cleanUp(() => proxy.close());
  const cutting = proxy.holdNext('queueStart').then((query) => query.cut('half'));
  await expect(Queues.open({ url: proxy.url, pool }, options)).rejects.toThrow(/Connection terminated/);
  await cutting;
});

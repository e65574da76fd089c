import { describe, expect, it } from 'vitest';
import { connectDatabase } from '../../src/database/connect.js';
import { transaction } from '../../src/database/transaction.js';
import { cleanUp } from '../support/clean-up.js';
import { freshDatabase, freshDatabaseUrl } from '../support/database.js';
import { freePort } from '../support/free-port.js';

describe('a connection', () => {
  it.each([
    ['off', 'on'],
    ['remote_apply', 'remote_apply'],
  ])('is in UTC, bounds idle transactions, and turns synchronous_commit %s into %s', async (given, expected) => {
    const options = encodeURIComponent(`-c synchronous_commit=${given} -c timezone=Asia/Tokyo`);
    const { prisma, close } = await connectDatabase(`${await freshDatabaseUrl()}?options=${options}`);
    cleanUp(close);

    const settings = await prisma.$queryRaw`SELECT current_setting('timezone') AS zone,
      current_setting('synchronous_commit') AS commit, current_setting('idle_in_transaction_session_timeout') AS idle`;
    expect(settings).toEqual([{ zone: 'UTC', commit: expected, idle: '10s' }]);
  });

  it('names the cause, and not the password, when it cannot be made', async () => {
    const port = await freePort();
    await expect(connectDatabase(`postgresql://user:secret@127.0.0.1:${port}/x`)).rejects.toThrow(
      new RegExp(`^Cannot connect to PostgreSQL: connect ECONNREFUSED 127.0.0.1:${port}$`),
    );
  });

  it('is replaced when PostgreSQL ends it, whether it was idle or in use', async () => {
    const { pool } = await freshDatabase();
    const [idle, inUse, killer] = [await pool.connect(), await pool.connect(), await pool.connect()];
    const ended = [idle, inUse].map((client) => new Promise((resolve) => client.once('end', resolve)));
    idle.release();

    await killer.query(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity
      WHERE datname = current_database() AND pid <> pg_backend_pid()`);
    await Promise.all(ended);
    inUse.release();
    killer.release(true);

    expect((await pool.query('SELECT 1 AS one')).rows).toEqual([{ one: 1 }]);
  });
});

describe('a transaction', () => {
  async function withApples() {
    const { pool } = await freshDatabase();
    await pool.query('CREATE TABLE apples (id int)');
    return { pool, count: async () => (await pool.query('SELECT FROM apples')).rowCount };
  }

  it('stores its work and returns the result', async () => {
    const { pool, count } = await withApples();
    const { rows } = await transaction(pool, (client) => client.query('INSERT INTO apples VALUES (7) RETURNING id'));
    expect([rows, await count()]).toEqual([[{ id: 7 }], 1]);
  });

  it.each([
    ['a statement fails', (client) => client.query('SELECT 1 / 0'), 'division by zero'],
    ['its work hides a failure', (client) => client.query('SELECT 1 / 0').catch(() => {}), 'rolled back'],
    ['its connection ends', (client) => client.query('SELECT pg_terminate_backend(pg_backend_pid())'), 'terminating'],
  ])('throws and stores nothing when %s', async (_, fault, message) => {
    const { pool, count } = await withApples();
    const work = (client) => client.query('INSERT INTO apples VALUES (7)').then(() => fault(client));
    await expect(transaction(pool, work)).rejects.toThrow(message);
    expect(await count()).toBe(0);
  });
});

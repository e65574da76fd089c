import { createHash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { migrate } from '../../src/database/migrate.js';
import { transaction } from '../../src/database/transaction.js';
import { describe as describeState } from '../../src/exchange/restore.js';
import { recover } from '../../src/journal/recovery.js';
import { verifyLedger } from '../../src/ledger/verify.js';
import { freshDatabase } from '../support/database.js';
import { startServer } from '../support/server.js';
import { temporaryFolder } from '../support/temporary-folder.js';

const FOLDER = 'test/fixtures/released';
const MIGRATIONS = 'prisma/migrations';
const files = readdirSync(FOLDER).filter((file) => file.endsWith('.database.json'));

/** The database as that release left it: its migrations alone, and its rows. */
async function restore({ tables: { _prisma_migrations: applied, ...tables }, sequences }) {
  const database = await freshDatabase({ migrated: false });
  const migrations = temporaryFolder();
  for (const { migration_name: name } of applied.map((row) => JSON.parse(row))) {
    cpSync(join(MIGRATIONS, name), join(migrations, name), { recursive: true });
  }
  await migrate(database, migrations);
  await transaction(database.pool, async (client) => {
    await client.query('SET LOCAL session_replication_role = replica');
    for (const [table, rows] of Object.entries(tables)) {
      await client.query(`DELETE FROM ${table}`);
      await client.query(`INSERT INTO ${table} SELECT * FROM json_populate_recordset(NULL::${table}, $1)`, [
        `[${rows}]`,
      ]);
    }
    for (const { name, value } of sequences) await client.query('SELECT setval($1, $2)', [name, value]);
  });
  return database;
}

describe.each(files)('%s', (file) => {
  const fixture = JSON.parse(readFileSync(join(FOLDER, file), 'utf8'));

  it('has migrations that have not been edited since', () => {
    for (const { migration_name: name, checksum } of fixture.tables._prisma_migrations.map((row) => JSON.parse(row))) {
      const script = readFileSync(join(MIGRATIONS, name, 'migration.sql'));
      expect(createHash('sha256').update(script).digest('hex'), name).toBe(checksum);
    }
  });

  it('opens whole, from its snapshot or its journal alone, and trades on', async () => {
    const database = await restore(fixture);
    const server = await startServer({ env: { DATABASE_URL: database.url } });
    expect((await server.admin.http(fixture.query)).data).toEqual(fixture.answer);

    const options = { maxOpenOrders: 0, warn: expect.unreachable };
    const fromSnapshot = await recover(database.pool, options);
    await database.pool.query('DELETE FROM snapshots');
    const fromJournal = await recover(database.pool, options);
    // A snapshot in format 1 is passed over.
    expect(fromSnapshot.snapshotSequence > 0).toBe(JSON.parse(fixture.tables.snapshots[0]).format > 1);
    expect([...describeState(fromSnapshot.state)]).toEqual([...describeState(fromJournal.state)]);

    const place = (client, terms) =>
      client.ask(
        `mutation { placeOrder(input: { market: "ETH-USD", price: "100", ${terms} }) { order { id } fills { quantity } error { code } } }`,
      );
    const repeated = await place(
      server.client(fixture.sellerKey),
      'accountId: 3, side: SELL, quantity: "5", clientOrderId: "plain"',
    );
    expect(repeated).toEqual({ order: { id: '2' }, fills: [], error: null });
    // The iceberg came first, but its refill is behind the plain order.
    expect(await place(server.admin, 'accountId: 4, side: BUY, quantity: "7"')).toEqual({
      order: { id: '10' },
      fills: [{ quantity: '4' }, { quantity: '2' }, { quantity: '1' }],
      error: null,
    });
    expect((await server.reconcile()).balanced).toBe(true);
    expect(await verifyLedger(database, expect.unreachable)).toMatchObject({ differenceCount: 0 });
  });
});

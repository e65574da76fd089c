import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { prisma } from '../../scripts/tools.js';
import type { Database } from '../../src/database/connect.js';
import { migrate } from '../../src/database/migrate.js';
import { freshDatabase } from '../support/database.js';
import { temporaryFolder } from '../support/temporary-folder.js';

function migrations(scripts: Record<string, string>) {
  const folder = temporaryFolder();
  for (const [name, script] of Object.entries(scripts)) {
    mkdirSync(join(folder, name));
    writeFileSync(join(folder, name, 'migration.sql'), script);
  }
  return folder;
}

const column = async ({ pool }: Database, text: string) => (await pool.query({ text, rowMode: 'array' })).rows.flat();
const tables = (database: Database) =>
  column(database, `SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename !~ '^_' ORDER BY 1`);

it('applies a migration once when several servers start together, and records it as Prisma would', async () => {
  const database = await freshDatabase({ migrated: false });
  const script = `-- It's the first.
    CREATE TABLE apples (id int);
    CREATE FUNCTION one() RETURNS int AS $$ BEGIN RETURN 1; END $$ LANGUAGE plpgsql;
    INSERT INTO apples VALUES (one());`;
  const folder = migrations({ '1_apples': script });

  await Promise.all([1, 2, 3].map(() => migrate(database, folder)));

  expect(await column(database, 'SELECT id FROM apples')).toEqual([1]);
  expect(await column(database, 'SELECT checksum FROM _prisma_migrations')).toEqual([
    createHash('sha256').update(script).digest('hex'),
  ]);
});

it('leaves nothing of a migration that was cut off half-way, and applies it at the next start', async () => {
  const database = await freshDatabase({ migrated: false });
  const folder = migrations({
    '1_apples': 'CREATE TABLE apples (); SELECT pg_advisory_xact_lock(1); CREATE TABLE pears ();',
  });
  const obstacle = await database.pool.connect();
  await obstacle.query('SELECT pg_advisory_lock(1)');

  const failure = migrate(database, folder).catch((error) => error.message);
  const cutOff = `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE datname = current_database() AND wait_event = 'advisory'`;
  await expect.poll(() => column(database, cutOff), { timeout: 50_000 }).toEqual([true]);
  obstacle.release(true);
  expect(await failure).toContain('could not be migrated');
  expect(await tables(database)).toEqual([]);

  await migrate(database, folder);
  expect(await tables(database)).toEqual(['apples', 'pears']);
});

it('names the cause when a migration fails, and keeps those before it', async () => {
  const database = await freshDatabase({ migrated: false });
  const folder = migrations({ '1_a': 'CREATE TABLE apples ();', '2_b': 'CREATE TABLE pears (); DROP TABLE plums;' });

  await expect(migrate(database, folder)).rejects.toThrow('could not be migrated: table "plums" does not exist');
  expect(await tables(database)).toEqual(['apples']);

  await expect(migrate(database, migrations({}))).rejects.toThrow('migration 1_a, which this release does not know');
});

it('does not start Prisma when nothing is pending', async () => {
  const { pool } = await freshDatabase();
  await expect(migrate({ pool, url: 'a URL that Prisma would refuse' })).resolves.toBeUndefined();
});

it('has migrations that add up to the Prisma schema', async () => {
  const { url } = await freshDatabase();
  const diff = ['migrate', 'diff', '--from-config-datasource', '--to-schema', 'prisma/schema.prisma'];
  expect(prisma(diff, { DATABASE_URL: url })).toContain('No difference detected');
});

import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import type { Database } from './connect.js';

const MIGRATIONS = fileURLToPath(new URL('../../prisma/migrations', import.meta.url));

/** Advisory locks: ours lets one process at a time migrate, and Prisma holds its own while it works. */
const MIGRATION_LOCK = 0x65_76_65_6e;
const PRISMA_LOCK = 72_707_369;

/**
 * Applies the migrations that the database lacks, each wholly or not at all. Any number of processes may call it at
 * once. Throws if a newer release has migrated the database.
 */
export async function migrate({ pool, url }: Pick<Database, 'pool' | 'url'>, folder = MIGRATIONS): Promise<void> {
  const known = existsSync(folder) ? readdirSync(folder).filter((name) => existsSync(scriptOf(folder, name))) : [];
  const client = await pool.connect();
  try {
    if (await isUpToDate(client, known)) return;
    await client.query('SELECT pg_advisory_lock($1)', [MIGRATION_LOCK]);
    await forgetInterrupted(client);
    if (!(await isUpToDate(client, known))) await deploy(url, folder, known);
  } finally {
    // Ending the session frees its locks, whatever went wrong.
    client.release(true);
  }
}

const scriptOf = (folder: string, name: string) => join(folder, name, 'migration.sql');

async function hasHistory(client: pg.PoolClient): Promise<boolean> {
  const { rowCount } = await client.query(`SELECT WHERE to_regclass('_prisma_migrations') IS NOT NULL`);
  return rowCount === 1;
}

async function isUpToDate(client: pg.PoolClient, known: string[]): Promise<boolean> {
  if (!(await hasHistory(client))) return known.length === 0;
  const { rows } = await client.query<{ name: string }>(
    'SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL AND rolled_back_at IS NULL',
  );
  const applied = rows.map(({ name }) => name);
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new Error(
      `The database has the migration ${unknown}, which this release does not know. Run the release that made it, or a later one.`,
    );
  }
  return known.every((name) => applied.includes(name));
}

/** Prisma refuses to go on after an unfinished migration. Ours leave nothing behind, so they can simply run again. */
async function forgetInterrupted(client: pg.PoolClient): Promise<void> {
  // The Prisma process of a server that was killed may still be at work.
  await client.query('SELECT pg_advisory_lock($1)', [PRISMA_LOCK]);
  if (await hasHistory(client)) await client.query('DELETE FROM _prisma_migrations WHERE finished_at IS NULL');
  await client.query('SELECT pg_advisory_unlock($1)', [PRISMA_LOCK]);
}

/**
 * Prisma runs a script and records its end in separate commits, so a kill could leave it half done, or done but not
 * recorded. This makes one statement of both, and records the checksum of the script as it was written.
 */
function atomic(name: string, script: string): string {
  const checksum = createHash('sha256').update(script).digest('hex');
  return `DO $migration$ BEGIN
    EXECUTE $script$${script}$script$;
    UPDATE _prisma_migrations SET finished_at = now(), checksum = '${checksum}'
      WHERE migration_name = ${pg.escapeLiteral(name)};
  END $migration$;`;
}

async function deploy(url: string, folder: string, names: string[]): Promise<void> {
  const project = await mkdtemp(join(tmpdir(), 'evenbook-migrate-'));
  try {
    await writeFile(join(project, 'schema.prisma'), 'datasource db {\n  provider = "postgresql"\n}\n');
    await writeFile(join(project, 'config.mjs'), 'export default { datasource: { url: process.env.DATABASE_URL } };');
    for (const name of names) {
      await mkdir(join(project, 'migrations', name), { recursive: true });
      const script = readFileSync(scriptOf(folder, name), 'utf8');
      await writeFile(scriptOf(join(project, 'migrations'), name), atomic(name, script));
    }
    await prismaMigrateDeploy(url, project);
  } finally {
    await rm(project, { recursive: true, force: true });
  }
}

function prismaMigrateDeploy(url: string, project: string): Promise<void> {
  const prisma = createRequire(import.meta.url).resolve('prisma/build/index.js');
  const env = { ...process.env, DATABASE_URL: url, CHECKPOINT_DISABLE: '1', NO_COLOR: '1' };
  const args = [prisma, 'migrate', 'deploy', '--config', 'config.mjs'];
  return new Promise((resolve, reject) => {
    execFile(process.execPath, args, { cwd: project, env }, (error, _stdout, stderr) => {
      if (!error) return resolve();
      const cause = /^ERROR: (.+)$/m.exec(stderr)?.[1] ?? (stderr.trim() || error.message);
      reject(new Error(`The database could not be migrated: ${cause}`));
    });
  });
}

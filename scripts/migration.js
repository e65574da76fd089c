// `npm run migration -- NAME` writes the migration that leads from the existing ones to prisma/schema.prisma.
// To redo one that is not released yet, delete its folder first.
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEmbeddedDatabase } from '../dist/server/embedded/embedded-database.js';
import { prisma } from './tools.js';

const FOLDER = 'prisma/migrations';

const sqlFrom = (origin, environment) =>
  prisma(['migrate', 'diff', ...origin, '--to-schema', 'prisma/schema.prisma', '--script'], environment);

/** Prisma learns what the migrations add up to by running them, so it gets a database that is thrown away. */
async function sqlFromMigrations() {
  const dataDir = mkdtempSync(join(tmpdir(), 'evenbook-shadow-'));
  const shadow = await startEmbeddedDatabase(dataDir);
  try {
    return sqlFrom(['--from-migrations', FOLDER], { SHADOW_DATABASE_URL: shadow.url });
  } finally {
    await shadow.stop();
    rmSync(dataDir, { recursive: true });
  }
}

const name = process.argv[2] ?? '';
if (!/^[a-z][a-z0-9_]*$/.test(name)) {
  console.error('Name the migration in lower case, as in: npm run migration -- add_order_notes');
  process.exit(1);
}

mkdirSync(FOLDER, { recursive: true });
writeFileSync(join(FOLDER, 'migration_lock.toml'), 'provider = "postgresql"\n');
const isFirst = !readdirSync(FOLDER).some((entry) => existsSync(join(FOLDER, entry, 'migration.sql')));
const sql = isFirst ? sqlFrom(['--from-empty']) : await sqlFromMigrations();

if (sql.includes('This is an empty migration')) {
  console.log('The migrations already match the schema.');
} else {
  const folder = join(FOLDER, `${new Date().toISOString().replace(/\D/g, '').slice(0, 14)}_${name}`);
  mkdirSync(folder);
  writeFileSync(join(folder, 'migration.sql'), `${sql.trimEnd()}\n`);
  console.log(`Wrote ${folder}/migration.sql`);
}

import { connectDatabase } from '../../src/database/connect.js';
import { migrate } from '../../src/database/migrate.js';
import { startEmbeddedDatabase } from '../../src/server/embedded/embedded-database.js';

/** The PostgreSQL that all test files share. It migrates one database, and hands out copies of it. */
export async function startSharedPostgres(dataDir: string) {
  const postgres = await startEmbeddedDatabase(dataDir);
  const admin = await connectDatabase(postgres.url);
  let count = 0;
  let template: Promise<string> | undefined;

  const urlOf = (name: string) => new URL(name, postgres.url).href;

  async function copy(original: string) {
    const name = `test_${++count}`;
    await admin.pool.query(`CREATE DATABASE ${name} TEMPLATE ${original}`);
    return name;
  }

  async function createTemplate() {
    const name = await copy('template0');
    const database = await connectDatabase(urlOf(name));
    await migrate(database).finally(database.close);
    return name;
  }

  return {
    async createDatabase(isMigrated: boolean) {
      return urlOf(await copy(isMigrated ? await (template ??= createTemplate()) : 'template0'));
    },
    stop: () => admin.close().finally(postgres.stop),
  };
}

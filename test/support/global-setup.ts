import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';

declare module 'vitest' {
  interface ProvidedContext {
    /** Each request to this URL is answered with the URL of a new database. */
    databaseSource: string;
  }
}

const build = () => void execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });

/** Builds what is stale, and offers the test files one PostgreSQL, which starts when the first of them asks. */
export default async function setUp(project: TestProject) {
  build();
  project.onTestsRerun(build);

  // Every temporary file of the run lands in here, also those of the processes that tests kill.
  const temporary = mkdtempSync(join(tmpdir(), 'evenbook-test-'));
  chmodSync(temporary, 0o711);
  process.env.TMPDIR = temporary;

  const start = async () => (await import('./shared-postgres.js')).startSharedPostgres(join(temporary, 'shared'));
  let postgres: ReturnType<typeof start> | undefined;
  const source = createServer(async (request, response) => {
    try {
      response.end(await (await (postgres ??= start())).createDatabase(request.url === '/migrated'));
    } catch (error) {
      response.writeHead(500).end(String(error));
    }
  });
  await once(source.listen(0, '127.0.0.1'), 'listening');
  project.provide('databaseSource', `http://127.0.0.1:${(source.address() as AddressInfo).port}`);

  return async () => {
    source.close();
    await (await postgres?.catch(() => undefined))?.stop();
    rmSync(temporary, { recursive: true, force: true, maxRetries: 5 });
  };
}

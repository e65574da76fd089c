import { spawnSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import type { TestContext } from 'vitest';
import { freePort } from './free-port.js';
import { startProcess } from './processes.js';

/** A Redis of the test's own, which stores nothing. Skips the test, saying why, where none is installed. */
export async function startRedis({ skip }: Pick<TestContext, 'skip'>) {
  if (spawnSync('redis-server', ['--version']).error) skip('no redis-server on PATH');
  const port = await freePort();

  async function launch() {
    const flags = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--appendonly', 'no'];
    const started = startProcess('redis-server', flags, { cwd: tmpdir() });
    await started.waitFor(/ready to accept connections/i);
    return started;
  }

  let server = await launch();
  const kill = async () => void (await server.stop('SIGKILL'));
  return {
    url: `redis://127.0.0.1:${port}`,
    kill,
    /** Kills it if it runs, and starts it empty on the same port. */
    async restart() {
      await kill();
      server = await launch();
    },
  };
}

import { fileURLToPath } from 'node:url';
import { startProcess } from './processes.js';

export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Settings in the developer's shell must never lead a test to their own data. */
const UNSET = Object.fromEntries(
  ['HOST', 'PORT', 'DATA_DIR', 'DATABASE_URL', 'REDIS_URL', 'ADMIN_KEY'].map((name) => [name, undefined]),
);

interface Options {
  env?: NodeJS.ProcessEnv;
  cwd?: string;
}

/** Starts the built `evenbook` command. */
export function spawnCli(args: string[], { env, cwd }: Options = {}) {
  return startProcess(process.execPath, [CLI, ...args], { cwd, env: { ...process.env, ...UNSET, ...env } });
}

/** Runs the built `evenbook` command to its end, for its `code`, `stdout` and `stderr`. */
export function runCli(args: string[], { input, ...options }: Options & { input?: string | Uint8Array } = {}) {
  const { child, exited } = spawnCli(args, options);
  child.stdin.end(input);
  return exited;
}

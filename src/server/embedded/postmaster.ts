import { spawn } from 'node:child_process';
import { closeSync, fstatSync, openSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Cluster, ENVIRONMENT } from './cluster.js';
import { LOOPBACK } from './free-port.js';
import { liveProcess } from './processes.js';
import { pathFromWithin } from './system-user.js';

const POLL_INTERVAL_MS = 20;
const MAX_LOG_BYTES = 10 * 2 ** 20;
const ORPHANS_TIMEOUT_MS = 30_000;

/** PostgreSQL's "fast" shutdown: it ends the sessions, writes a checkpoint and exits. */
const SHUT_DOWN = 'SIGINT';

const SETTINGS = {
  listen_addresses: LOOPBACK,
  unix_socket_directories: '',
  fsync: 'on',
  synchronous_commit: 'on',
  max_connections: 200,
  shared_buffers: '256MB',
  // Rare checkpoints mean fewer whole pages in the write-ahead log.
  max_wal_size: '2GB',
  checkpoint_timeout: '15min',
  // The queries are short, so compiling them or starting workers for them costs more than it saves.
  jit: 'off',
  max_parallel_workers_per_gather: 0,
  random_page_cost: 1.1,
  // The job queue's tables turn over quickly.
  autovacuum_naptime: '15s',
  // ANALYZE runs again and again while tables grow, and the queries need little of it.
  default_statistics_target: 10,
  log_checkpoints: 'off',
  log_min_error_statement: 'panic',
};

/** PostgreSQL's main process. */
export interface Postmaster {
  exited: Promise<void>;
  shutDown(): void;
}

/** Stands in the command line, and tells this folder's process from any other, even that of a copy of the folder. */
function nameOf(folder: string): string {
  const { dev, ino } = statSync(folder, { bigint: true });
  return `evenbook-${dev}-${ino}-db`;
}

const pidFile = (folder: string) => join(folder, 'postmaster.pid');

/** The process that runs on a cluster's folder, if any. */
export function findPostmaster(folder: string): { pid: number; isReady: boolean } | undefined {
  let lines: string[];
  try {
    lines = readFileSync(pidFile(folder), 'utf8').split('\n');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
  const [pid, status] = [Number(lines[0]), lines[7]?.trim()];
  return liveProcess(pid)?.commandLine.includes(nameOf(folder)) ? { pid, isReady: status === 'ready' } : undefined;
}

/** Shuts down the PostgreSQL that a killed server left running. */
export async function stopAbandonedPostmaster(folder: string): Promise<void> {
  const abandoned = findPostmaster(folder);
  if (!abandoned) return;
  try {
    process.kill(abandoned.pid, SHUT_DOWN);
  } catch (error) {
    // It may have been on its way out already.
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
  while (liveProcess(abandoned.pid)) await sleep(POLL_INTERVAL_MS);
}

/** Resolves once PostgreSQL takes connections, however long its recovery needs. */
export async function startPostmaster(cluster: Cluster, port: number): Promise<Postmaster> {
  const deadlineMs = Date.now() + ORPHANS_TIMEOUT_MS;
  for (;;) {
    await stopAbandonedPostmaster(cluster.folder);
    // PostgreSQL would take a zombie, or a stranger with the same id, for a running server.
    rmSync(pidFile(cluster.folder), { force: true });

    const outcome = await launch(cluster, port);
    if (typeof outcome !== 'string') return outcome;
    // The sessions of a killed PostgreSQL take a moment to notice, and it will not start beside them.
    if (!outcome.includes('is still in use') || Date.now() > deadlineMs) {
      throw new Error(`The embedded PostgreSQL did not start: ${outcome} (see ${logFile(cluster.folder)})`);
    }
    await sleep(10 * POLL_INTERVAL_MS);
  }
}

const logFile = (folder: string) => `${folder}.log`;

function openLog(file: string): number {
  if ((statSync(file, { throwIfNoEntry: false })?.size ?? 0) > MAX_LOG_BYTES) renameSync(file, `${file}.old`);
  return openSync(file, 'a', 0o600);
}

/** One attempt, which gives the running process or the reason why it ended. */
async function launch({ folder, binaries, user }: Cluster, port: number): Promise<Postmaster | string> {
  const settings = Object.entries({ cluster_name: nameOf(folder), port, ...SETTINGS });
  const flags = ['-D', pathFromWithin(folder, user), ...settings.map(([name, value]) => `--${name}=${value}`)];
  const log = openLog(logFile(folder));
  const earlierLogBytes = fstatSync(log).size;
  const child = spawn(join(binaries, 'postgres'), flags, {
    ...user,
    cwd: folder,
    env: ENVIRONMENT,
    stdio: ['ignore', log, log],
    // Out of reach of the terminal's Ctrl-C: the server still needs its database while it stops.
    detached: true,
  });
  closeSync(log);

  const shutDown = () => void child.kill(SHUT_DOWN);
  process.once('exit', shutDown);
  let ending: string | undefined;
  const exited = new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(error.message));
    child.once('exit', (code, signal) => resolve(`it ended with ${signal ?? `code ${code}`}`));
  }).then((reason) => {
    ending = reason;
    process.off('exit', shutDown);
  });

  while (ending === undefined) {
    if (findPostmaster(folder)?.isReady) return { exited, shutDown };
    await sleep(POLL_INTERVAL_MS);
  }
  const logged = readFileSync(logFile(folder)).subarray(earlierLogBytes).toString();
  return /(?:FATAL|PANIC|postgres): +(.+)/.exec(logged)?.[1] ?? ending;
}

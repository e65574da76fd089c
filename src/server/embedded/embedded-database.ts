import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Access, accessFile, readAccess, urlOf, writeAccess } from './access.js';
import { prepareBinaries, removeCopiedBinaries } from './binaries.js';
import { type Cluster, prepareCluster } from './cluster.js';
import { lockFolder } from './folder-lock.js';
import { freePort } from './free-port.js';
import { findPostmaster, type Postmaster, startPostmaster, stopAbandonedPostmaster } from './postmaster.js';
import { systemUserFor } from './system-user.js';

const RESTART_PAUSE_MS = 1000;

export interface EmbeddedDatabase {
  url: string;
  stop(): Promise<void>;
}

export const clusterFolder = (dataDir: string): string => join(dataDir, 'postgres');

/**
 * Runs PostgreSQL on `dataDir`, creating both as needed, and keeps it running at the same URL until `stop`.
 * `warn` hears of each time that it ends by itself or fails to come back.
 */
export async function startEmbeddedDatabase(
  dataDir: string,
  warn: (message: string) => void = () => {},
): Promise<EmbeddedDatabase> {
  if (process.platform === 'win32') throw new Error('On Windows, set DATABASE_URL or run Evenbook under WSL.');
  dataDir = resolve(dataDir);
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  const unlock = await lockFolder(dataDir);
  const release = () => {
    removeCopiedBinaries(dataDir);
    unlock();
  };

  try {
    const folder = clusterFolder(dataDir);
    await stopAbandonedPostmaster(folder);
    removeCopiedBinaries(dataDir);

    const access = await chooseAccess(dataDir);
    const user = systemUserFor(folder);
    const cluster = { folder, user, binaries: prepareBinaries(dataDir, user) };
    await prepareCluster(cluster, access.password);

    const stop = await keepRunning(cluster, access.port, warn);
    let stopping: Promise<void> | undefined;
    return { url: urlOf(access), stop: () => (stopping ??= stop().finally(release)) };
  } catch (error) {
    release();
    throw error;
  }
}

/** The URL of the PostgreSQL that is running on `dataDir`, if one is. */
export function findEmbeddedDatabase(dataDir: string): string | undefined {
  const access = findPostmaster(clusterFolder(dataDir)) && readAccess(dataDir);
  return access && urlOf(access);
}

/** Keeps the last port where it can, so that a worker in another process finds the database again. */
async function chooseAccess(dataDir: string): Promise<Access> {
  const last = readAccess(dataDir);
  if (!last && existsSync(clusterFolder(dataDir))) {
    throw new Error(`${accessFile(dataDir)} is missing. It holds the database's password: restore it from a backup.`);
  }
  const access = { port: await freePort(last?.port), password: last?.password ?? randomBytes(24).toString('hex') };
  if (access.port !== last?.port) writeAccess(dataDir, access);
  return access;
}

/** Starts PostgreSQL, and again whenever it ends. Returns the function that stops it for good. */
async function keepRunning(cluster: Cluster, port: number, warn: (message: string) => void) {
  let postmaster: Postmaster = await startPostmaster(cluster, port);
  let isStopping = false;

  async function supervise() {
    await postmaster.exited;
    while (!isStopping) {
      warn('The embedded PostgreSQL is down; starting it again.');
      try {
        postmaster = await startPostmaster(cluster, port);
        if (isStopping) postmaster.shutDown();
        await postmaster.exited;
      } catch (error) {
        warn((error as Error).message);
        await sleep(RESTART_PAUSE_MS);
      }
    }
  }

  const supervised = supervise();
  return () => {
    isStopping = true;
    postmaster.shutDown();
    return supervised;
  };
}

// A copy of a data folder, taken while its PostgreSQL runs. The embedded package has no pg_basebackup, so this follows
// the same steps: copy the files as they change, and then the write-ahead log that makes them consistent.

import { existsSync } from 'node:fs';
import { copyFile, mkdir, mkdtemp, open, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import type pg from 'pg';
import { accessFile } from './access.js';
import { clusterFolder } from './embedded-database.js';

const LOG_FOLDER = 'pg_wal';
const FOLDERS_LEFT_EMPTY = [LOG_FOLDER, 'pg_replslot'];

/** `target` appears whole or not at all, and is itself a data folder. */
export async function backUpDataFolder(pool: pg.Pool, dataDir: string, target: string): Promise<void> {
  if (existsSync(target)) throw new Error(`${target} exists already. Name a new folder.`);
  if (!relative(dataDir, target).startsWith('..')) throw new Error('The backup must go outside the data folder.');
  await mkdir(dirname(target), { recursive: true });
  const draft = await mkdtemp(`${target}.unfinished-`);
  try {
    await copyCluster(pool, clusterFolder(dataDir), clusterFolder(draft));
    await copyToDisk(accessFile(dataDir), accessFile(draft));
    await flush(draft);
    await rename(draft, target);
    await flush(dirname(target));
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

async function copyCluster(pool: pg.Pool, from: string, to: string): Promise<void> {
  const client = await pool.connect();
  try {
    // The slot keeps the log from being recycled, and ends with this session.
    await client.query(`SELECT pg_create_physical_replication_slot('backup_' || pg_backend_pid(), true, true)`);
    const started = await client.query<{ file: string }>(
      `SELECT pg_walfile_name(pg_backup_start('evenbook', true)) AS file`,
    );
    await copyFolder(from, to);
    const stopped = await client.query<{ file: string; label: string }>(
      'SELECT pg_walfile_name(lsn) AS file, labelfile AS label FROM pg_backup_stop(false)',
    );
    const [first, last] = [started.rows[0], stopped.rows[0]];
    if (first === undefined || last === undefined) throw new Error('PostgreSQL did not say where the backup lies.');

    for (const file of await readdir(join(from, LOG_FOLDER))) {
      const isNeeded = file.length === first.file.length && file >= first.file && file <= last.file;
      if (isNeeded) await copyToDisk(join(from, LOG_FOLDER, file), join(to, LOG_FOLDER, file));
    }
    await writeFile(join(to, 'backup_label'), last.label, { mode: 0o600, flush: true });
    for (const folder of [join(to, LOG_FOLDER), to]) await flush(folder);
  } finally {
    client.release(true);
  }
}

async function copyFolder(from: string, to: string): Promise<void> {
  await mkdir(to, { mode: 0o700 });
  for (const entry of await readdir(from, { withFileTypes: true })) {
    const [source, copy] = [join(from, entry.name), join(to, entry.name)];
    if (FOLDERS_LEFT_EMPTY.includes(entry.name)) await mkdir(copy, { mode: 0o700 });
    else if (entry.isDirectory()) await copyFolder(source, copy).catch(ignoreIfGone);
    else if (entry.name !== 'postmaster.pid') await copyToDisk(source, copy).catch(ignoreIfGone);
  }
  await flush(to);
}

/** What PostgreSQL deletes meanwhile, replaying the log would delete too. */
function ignoreIfGone(error: NodeJS.ErrnoException): void {
  if (error.code !== 'ENOENT') throw error;
}

async function copyToDisk(from: string, to: string): Promise<void> {
  await copyFile(from, to);
  await flush(to);
}

async function flush(path: string): Promise<void> {
  const file = await open(path);
  await file.sync().finally(() => file.close());
}

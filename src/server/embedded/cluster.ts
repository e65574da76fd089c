import { execFile } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { SUPERUSER } from './access.js';
import { handOver, pathFromWithin, type SystemUser } from './system-user.js';

const DRAFT_PREFIX = 'postgres-draft-';

/** PostgreSQL's own files, and what it takes to run it on them. */
export interface Cluster {
  folder: string;
  binaries: string;
  user: SystemUser;
}

/** Nothing of the server's environment, with its secrets and any `PG` variables, reaches PostgreSQL. */
export const ENVIRONMENT = { PATH: '/usr/bin:/bin', LC_ALL: 'C', TZ: 'UTC' };

/** Creates the cluster if it is missing, and gives its files the owner and mode that PostgreSQL insists on. */
export async function prepareCluster(cluster: Cluster, password: string): Promise<void> {
  if (!existsSync(cluster.folder)) await create(cluster, password);
  handOver(cluster.folder, cluster.user);
  chmodSync(cluster.folder, 0o700);

  const dataDir = dirname(cluster.folder);
  for (const draft of readdirSync(dataDir).filter((name) => name.startsWith(DRAFT_PREFIX))) {
    await rm(join(dataDir, draft), { recursive: true, force: true, maxRetries: 10 });
  }
}

/** Works in a draft folder and renames the result, so an interrupted run never looks like a database. */
async function create({ folder, binaries, user }: Cluster, password: string): Promise<void> {
  const draft = mkdtempSync(join(dirname(folder), DRAFT_PREFIX));
  const cluster = join(draft, 'cluster');
  mkdirSync(cluster, { mode: 0o700 });
  writeFileSync(join(draft, 'password'), password, { mode: 0o600 });
  handOver(draft, user);

  const flags = [
    `--pgdata=${pathFromWithin(cluster, user)}`,
    `--username=${SUPERUSER}`,
    '--pwfile=../password',
    '--auth=scram-sha-256',
    // The built-in locale sorts alike on every system, so the folder can move between them.
    '--encoding=UTF8',
    '--locale=C',
    '--locale-provider=builtin',
    '--builtin-locale=C.UTF-8',
  ];
  try {
    await promisify(execFile)(join(binaries, 'initdb'), flags, { ...user, cwd: cluster, env: ENVIRONMENT });
  } catch (cause) {
    const { stderr, message } = cause as Error & { stderr?: string };
    throw new Error(`The database could not be created in ${folder}: ${stderr?.split('\n')[0] || message}`, { cause });
  }
  renameSync(cluster, folder);
}

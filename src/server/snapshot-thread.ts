// The entry point of the thread that takes one snapshot.

import { constants, setPriority } from 'node:os';
import { parentPort, workerData } from 'node:worker_threads';
import { connectPool } from '../database/pool.js';
import { takeSnapshot } from '../journal/recovery.js';
import type { SnapshotMessage } from './snapshotter.js';

// Only Linux gives each thread a priority of its own.
if (process.platform === 'linux') setPriority(constants.priority.PRIORITY_BELOW_NORMAL);

const tell = (message: SnapshotMessage): void => parentPort?.postMessage(message);
const pool = await connectPool(workerData as string);
try {
  tell({ sequence: await takeSnapshot(pool, (warning) => tell({ warning })) });
} finally {
  await pool.end();
}

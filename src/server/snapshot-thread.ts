// The entry point of the thread that takes one snapshot.

import { constants, setPriority } from 'node:os';
import { parentPort, workerData } from 'node:worker_threads';
import { connectDatabase } from '../database/connect.js';
import { takeSnapshot } from '../journal/recovery.js';
import type { SnapshotMessage } from './snapshotter.js';

// Only Linux gives each thread a priority of its own.
if (process.platform === 'linux') setPriority(constants.priority.PRIORITY_BELOW_NORMAL);

const tell = (message: SnapshotMessage): void => parentPort?.postMessage(message);
const database = await connectDatabase(workerData as string);
try {
  tell({ sequence: await takeSnapshot(database.pool, (warning) => tell({ warning })) });
} finally {
  await database.close();
}

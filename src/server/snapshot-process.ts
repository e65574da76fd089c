// The entry point of the process that takes one snapshot.

import { constants, setPriority } from 'node:os';
import { connectPool } from '../database/pool.js';
import { takeSnapshot } from '../journal/recovery.js';
import type { SnapshotMessage } from './snapshotter.js';

const tell = (message: SnapshotMessage): void => void process.send?.(message);

setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
// The server has gone. A snapshot is stored whole or not at all.
process.on('disconnect', () => process.exit());
process.channel?.unref();

try {
  const pool = await connectPool(process.env.DATABASE_URL ?? '');
  const taking = takeSnapshot(pool, (warning) => tell({ warning }));
  tell({ sequence: await taking.finally(() => pool.end()) });
} catch (error) {
  tell({ failure: error instanceof Error ? error.message : String(error) });
}

import { createHash } from 'node:crypto';
import { gunzipSync, gzipSync } from 'node:zlib';
import type pg from 'pg';
import { transaction } from '../database/transaction.js';
import type { Event } from '../exchange/events.js';
import { apply, describe, finishSnapshot } from '../exchange/restore.js';
import type { State } from '../exchange/state.js';
import { decodeEvents, encodeEvents, FORMAT_VERSION } from './format.js';
import { checkFormat } from './store.js';

const EVENTS_IN_A_PART = 5000;
const SNAPSHOTS_KEPT = 3;
/** An older snapshot lacks each account's highest client order id, so the journal is read in its place. */
const OLDEST_USABLE_FORMAT = 2;

/** Stores the state as it is after the given command, and drops the oldest snapshots. */
export function writeSnapshot(pool: pg.Pool, state: State, sequence: number): Promise<void> {
  return transaction(pool, async (client) => {
    // Two writers of the same snapshot take turns.
    await client.query('LOCK TABLE snapshots IN SHARE ROW EXCLUSIVE MODE');
    await client.query('DELETE FROM snapshots WHERE sequence = $1', [sequence]);
    await client.query(`INSERT INTO snapshots (sequence, format, checksum) VALUES ($1, $2, '')`, [
      sequence,
      FORMAT_VERSION,
    ]);
    const checksum = startChecksum(sequence);
    let index = 0;
    for (const events of inParts(describe(state))) {
      const payload = gzipSync(encodeEvents(events), { level: 1 });
      checksum.update(payload);
      await client.query('INSERT INTO snapshot_parts VALUES ($1, $2, $3)', [sequence, index++, payload]);
    }
    await client.query('UPDATE snapshots SET checksum = $2 WHERE sequence = $1', [sequence, checksum.digest('hex')]);
    await client.query(
      'DELETE FROM snapshots WHERE sequence IN (SELECT sequence FROM snapshots ORDER BY sequence DESC OFFSET $1)',
      [SNAPSHOTS_KEPT],
    );
  });
}

/** Fills an empty state from the newest sound snapshot at or before `through`. Returns its sequence, or 0 for none. */
export async function loadSnapshot(
  pool: pg.Pool,
  state: State,
  through: number,
  warn: (message: string) => void,
): Promise<number> {
  const { rows: snapshots } = await pool.query<{ sequence: string; format: number; checksum: string }>(
    'SELECT sequence, format, checksum FROM snapshots WHERE sequence <= $1 AND format >= $2 ORDER BY sequence DESC',
    [through, OLDEST_USABLE_FORMAT],
  );
  for (const snapshot of snapshots) {
    const sequence = Number(snapshot.sequence);
    checkFormat(`The snapshot at command ${sequence}`, snapshot.format);
    const { rows: parts } = await pool.query<{ payload: Buffer }>(
      'SELECT payload FROM snapshot_parts WHERE sequence = $1 ORDER BY index',
      [sequence],
    );
    const checksum = startChecksum(sequence);
    for (const { payload } of parts) checksum.update(payload);
    if (checksum.digest('hex') !== snapshot.checksum) {
      warn(`The snapshot at command ${sequence} is damaged. Going back to an older one, or to the journal alone.`);
      continue;
    }
    for (const { payload } of parts) {
      for (const event of decodeEvents(gunzipSync(payload))) apply(state, event);
    }
    finishSnapshot(state);
    return sequence;
  }
  return 0;
}

/** The sequence is part of the checksum, so a sound snapshot filed under the wrong command is refused too. */
function startChecksum(sequence: number): ReturnType<typeof createHash> {
  return createHash('sha256').update(`${sequence}\n`);
}

function* inParts(events: Iterable<Event>): Generator<Event[]> {
  let part: Event[] = [];
  for (const event of events) {
    if (part.push(event) < EVENTS_IN_A_PART) continue;
    yield part;
    part = [];
  }
  yield part;
}

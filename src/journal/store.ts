// The journal's table.

import { crc32 } from 'node:zlib';
import type { Queryable } from '../database/bulk.js';
import type { Event } from '../exchange/events.js';
import { JournalError } from './errors.js';
import { type Commit, decodeCommit, encodeCommit, FORMAT_VERSION } from './format.js';

export const MOST_COMMANDS_IN_A_COMMIT = 2000;
/** Never lowered: a read must be able to span the largest commit that any release has written. */
export const COMMANDS_IN_A_READ = 10_000;
const BYTES_THAT_FILL_A_READ = 4 * 1024 * 1024;

interface Row {
  first_sequence: string;
  last_sequence: string;
  format: number;
  checksum: number;
  payload: Buffer;
}

/**
 * Stores the commit if the epoch is still the current one, and says whether it was.
 * The check and the write are one statement, and the row lock makes a takeover wait for it, so none can come between.
 */
export async function appendCommit(client: Queryable, epoch: number, commit: Commit): Promise<boolean> {
  const payload = encodeCommit(commit);
  const { rowCount } = await client.query({
    name: 'append-commit',
    text: `INSERT INTO journal (first_sequence, last_sequence, committed_at, format, checksum, payload)
      SELECT $2, $3, $4, $5, $6, $7 FROM engine_lease WHERE epoch = $1 FOR KEY SHARE`,
    values: [
      epoch,
      commit.firstSequence,
      commit.lastSequence,
      new Date(commit.timeMs).toISOString(),
      FORMAT_VERSION,
      crc32(payload) | 0,
      payload,
    ],
  });
  return rowCount === 1;
}

/** The sequence of the last command stored, or 0. */
export async function headSequence(client: Queryable): Promise<number> {
  const { rows } = await client.query<{ head: string | null }>('SELECT max(last_sequence) AS head FROM journal');
  return Number(rows[0]?.head ?? 0);
}

/** The sequence of the last command accepted strictly before this time, or 0. */
export async function sequenceBefore(client: Queryable, timeMs: number): Promise<number> {
  const { rows } = await client.query<{ last_sequence: string }>(
    `SELECT last_sequence FROM journal WHERE committed_at < to_timestamp($1::float8 / 1000)
      ORDER BY committed_at DESC, last_sequence DESC LIMIT 1`,
    [timeMs],
  );
  return Number(rows[0]?.last_sequence ?? 0);
}

/** The next commits after one commit's end and up to another's: at least one, checked, and with no gap. */
export async function readCommits(client: Queryable, after: number, through: number, most?: number): Promise<Commit[]> {
  const { rows } = await client.query<Row>(
    `SELECT * FROM (
        SELECT *, sum(octet_length(payload)) OVER (ORDER BY last_sequence) - octet_length(payload) AS bytes_before
          FROM journal WHERE last_sequence > $1 AND last_sequence <= $2 ORDER BY last_sequence LIMIT $3
      ) AS commits WHERE bytes_before < $4`,
    [after, Math.min(through, after + COMMANDS_IN_A_READ), most ?? null, BYTES_THAT_FILL_A_READ],
  );
  const commits = rows.map(checked);
  let expected = after + 1;
  for (const commit of commits) {
    if (commit.firstSequence !== expected) throw missing(expected);
    expected = commit.lastSequence + 1;
  }
  if (commits.length === 0) throw missing(expected);
  return commits;
}

export async function* commitsBetween(client: Queryable, after: number, through: number): AsyncGenerator<Commit[]> {
  while (after < through) {
    const commits = await readCommits(client, after, through);
    after = endOf(commits);
    yield commits;
  }
}

export async function commitEndingAt(client: Queryable, sequence: number): Promise<Commit> {
  const { rows } = await client.query<Row>('SELECT * FROM journal WHERE last_sequence = $1', [sequence]);
  if (rows[0] === undefined) throw missing(sequence);
  return checked(rows[0]);
}

export function endOf(commits: readonly Commit[]): number {
  return commits.at(-1)?.lastSequence ?? 0;
}

export function forEachEvent(
  commits: readonly Commit[],
  visit: (event: Event, sequence: number, timeMs: number) => void,
): void {
  for (const { firstSequence, timeMs, entries } of commits) {
    entries.forEach((events, index) => {
      for (const event of events) visit(event, firstSequence + index, timeMs);
    });
  }
}

export function checkFormat(what: string, format: number): void {
  if (format <= FORMAT_VERSION) return;
  throw new JournalError(
    `${what} has format ${format}, and this release reads up to ${FORMAT_VERSION}. Run the release that wrote it, or a later one.`,
  );
}

function checked(row: Row): Commit {
  const name = `commands ${row.first_sequence} to ${row.last_sequence}`;
  checkFormat(`The journal's commit of ${name}`, row.format);
  if ((crc32(row.payload) | 0) !== row.checksum) throw damaged(`the checksum of ${name} is wrong`);
  const commit = decodeCommit(row.payload, row.format);
  if (commit.lastSequence !== Number(row.last_sequence)) throw damaged(`the row for ${name} holds other commands`);
  return commit;
}

export function missing(sequence: number): JournalError {
  return damaged(`command ${sequence} is missing`);
}

function damaged(cause: string): JournalError {
  return new JournalError(`The journal is damaged: ${cause}. Restore the database from a backup.`);
}

import { expect, it } from 'vitest';
import { BulkTable, overwrite } from '../../src/database/bulk.js';
import { transaction } from '../../src/database/transaction.js';
import { freshDatabase } from '../support/database.js';

const things = new BulkTable(
  'things',
  { note: ['text', (row) => row.note], id: ['int', (row) => row.id], at: ['milliseconds', (row) => row.at] },
  overwrite('id', ['note']),
);
const NOTES = ['', null, 'NULL', '\\N', '\\.', 'a\tb\nc\r', '"{,}"', 'back\\slash', 'ü 円 😀'];
const rowsOf = (count) =>
  Array.from({ length: count }, (_, id) => ({ id, note: NOTES[id % NOTES.length], at: 1_700_000_000_001 + id }));

async function tableOfThings() {
  const { pool } = await freshDatabase({ migrated: false });
  await pool.query('CREATE TABLE things (id int PRIMARY KEY, note text, at timestamptz)');
  return pool;
}

it.each(['append', 'merge'])('%s stores any text and time as it is, in many parts', async (way) => {
  const pool = await tableOfThings();
  await transaction(pool, (client) => things[way](client, rowsOf(5000)));
  const { rows } = await pool.query('SELECT * FROM things ORDER BY id');
  expect(rows.map((row) => ({ ...row, at: row.at.getTime() }))).toEqual(rowsOf(5000));
});

it('fails with the cause, and leaves the connection usable, when an early part is refused', async () => {
  const pool = await tableOfThings();
  const rows = [...rowsOf(1), ...rowsOf(200_000)];
  await expect(transaction(pool, (client) => things.append(client, rows))).rejects.toThrow('duplicate key');
  expect((await pool.query('TABLE things')).rows).toEqual([]);
});

it('fails when the connection is lost between two parts', async () => {
  const pool = await tableOfThings();
  const appending = transaction(pool, async (client) => {
    const cut = {
      id: -1,
      at: 0,
      get note() {
        return void client.connection.stream.destroy();
      },
    };
    await things.append(client, [...rowsOf(5000), cut, ...rowsOf(20_000).slice(5000)]);
  });
  await expect(appending).rejects.toThrow(/connection/i);
});

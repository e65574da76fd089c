import { describe, expect, it } from 'vitest';
import { BulkTable, overwrite } from '../../src/database/bulk.js';
import { transaction } from '../../src/database/transaction.js';
import { freshDatabase } from '../support/database.js';
import { NEAR_POWERS } from '../support/near-powers.js';

const things = new BulkTable(
  'things',
  { note: ['text', (row) => row.note], id: ['int', (row) => row.id], at: ['milliseconds', (row) => row.at] },
  overwrite('id', ['note']),
);
const NOTES = [
  '',
  null,
  'NULL',
  '\\N',
  '\\.',
  'a\tb\nc\r',
  '"{,}"',
  'back\\slash',
  'é',
  'Ā',
  'ü 円 😀',
  '円'.repeat(40),
];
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

describe.each(['append', 'merge'])('%s', (way) => {
  async function roundTrip(type, sqlType, values) {
    const { pool } = await freshDatabase({ migrated: false });
    await pool.query(`CREATE TABLE cells (id serial, value ${sqlType})`);
    const cells = new BulkTable('cells', { value: [type, (value) => value] });
    await transaction(pool, (client) => cells[way](client, values));
    return (await pool.query('SELECT value FROM cells ORDER BY id')).rows.map(({ value }) => value);
  }

  it('stores amounts of any size and sign exactly', async () => {
    expect(await roundTrip('numeric', 'numeric(100, 0)', NEAR_POWERS)).toEqual(NEAR_POWERS.map(String));
  });

  it('stores every safe integer exactly', async () => {
    const safe = NEAR_POWERS.map(Number).filter(Number.isSafeInteger);
    expect(await roundTrip('bigint', 'bigint', safe)).toEqual(safe.map(String));
  });

  it('stores JSON, and a text longer than a part', async () => {
    const values = [{ a: ['ü', 1] }, { long: 'x'.repeat(200_000) }];
    const texts = values.map((value) => JSON.stringify(value));
    expect(await roundTrip('jsonb', 'jsonb', texts)).toEqual(values);
  });

  it.each([
    ['int', 2 ** 31],
    ['bigint', 2 ** 53],
    ['bigint', 1.5],
  ])('refuses to store as %s the number %d, also after many good rows', async (type, value) => {
    const storing = roundTrip(type, type, [...Array(20_000).fill(1), value]);
    await expect(storing).rejects.toThrow(`A column of type ${type} cannot hold ${value}.`);
  });

  it('refuses an amount that is too large for its column', async () => {
    await expect(roundTrip('numeric', 'numeric(100, 0)', [10n ** 100n])).rejects.toThrow('numeric field overflow');
  });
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

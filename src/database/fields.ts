// Values in PostgreSQL's binary format, which neither side has to print, escape or parse.

import { ByteWriter } from './byte-writer.js';

export type Column<Row> =
  | readonly ['int' | 'bigint' | 'milliseconds', (row: Row) => number | null]
  | readonly ['numeric', (row: Row) => bigint | null]
  | readonly ['text' | 'jsonb', (row: Row) => string | null];

export const SQL_TYPES = {
  int: { name: 'int', id: 23 },
  bigint: { name: 'bigint', id: 20 },
  milliseconds: { name: 'timestamptz', id: 1184 },
  numeric: { name: 'numeric', id: 1700 },
  text: { name: 'text', id: 25 },
  jsonb: { name: 'jsonb', id: 3802 },
} as const;

const NULL_LENGTH = -1;
const POSTGRES_EPOCH_MS = Date.UTC(2000, 0, 1);
const JSONB_VERSION = 1;
const NEGATIVE = 0x4000;
/** A numeric's digits are in this base. */
const MYRIAD = 10_000;
const THREE_MYRIADS = 10n ** 12n;
const MOST_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

/** The digits of the numeric that is being written, lowest first. PostgreSQL's columns here hold far fewer. */
const digits = new Int16Array(256);

/** A column's value in a row, after its length. */
export function writeField<Row>(out: ByteWriter, column: Column<Row>, row: Row): void {
  const value = column[1](row);
  out.int32(NULL_LENGTH);
  if (value === null) return;
  const start = out.length;
  if (typeof value === 'string') writeText(out, column[0], value);
  else if (typeof value === 'bigint') writeNumeric(out, value);
  else writeWhole(out, column[0], value);
  out.int32At(start - 4, out.length - start);
}

/** A column of the rows as one parameter of a query. */
export function arrayOf<Row>(column: Column<Row>, rows: readonly Row[]): Buffer {
  const out = new ByteWriter(20 * (rows.length + 1));
  const [dimensions, mayHaveNulls, firstIndex] = [1, 1, 1];
  for (const word of [dimensions, mayHaveNulls, SQL_TYPES[column[0]].id, rows.length, firstIndex]) out.int32(word);
  for (const row of rows) writeField(out, column, row);
  return out.written;
}

function writeText(out: ByteWriter, type: string, text: string): void {
  if (type === 'jsonb') out.byte(JSONB_VERSION);
  out.utf8(text);
}

function writeWhole(out: ByteWriter, type: string, value: number): void {
  if (type === 'int' ? value !== (value | 0) : !Number.isSafeInteger(value)) {
    throw new RangeError(`A column of type ${type} cannot hold ${value}.`);
  }
  if (type === 'milliseconds') value = (value - POSTGRES_EPOCH_MS) * 1000;
  if (type !== 'int') out.int32(Math.floor(value / 2 ** 32));
  out.int32(value | 0);
}

function writeNumeric(out: ByteWriter, value: bigint): void {
  let count = 0;
  let high = value < 0n ? -value : value;
  for (; high > MOST_SAFE; high /= THREE_MYRIADS) count = addDigits(Number(high % THREE_MYRIADS), count, count + 3);
  count = addDigits(Number(high), count, count);
  if (count > digits.length) throw new RangeError('An amount is too large to store.');

  const [weight, scale] = [count - 1, 0];
  out.int16(count);
  out.int16(weight);
  out.int16(value < 0n ? NEGATIVE : 0);
  out.int16(scale);
  while (count > 0) out.int16(digits[--count] ?? 0);
}

/** Adds the value's digits, and zeros up to `leastCount`. Returns the new count. */
function addDigits(value: number, count: number, leastCount: number): number {
  while (value > 0 || count < leastCount) {
    const rest = Math.floor(value / MYRIAD);
    digits[count++] = value - rest * MYRIAD;
    value = rest;
  }
  return count;
}

import { finished } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';

export type Queryable = Pick<pg.Pool, 'query'>;

type Value = string | number | bigint | null;
type Column<Row> =
  | readonly ['int' | 'bigint' | 'numeric' | 'milliseconds', (row: Row) => number | bigint | null]
  | readonly ['text' | 'jsonb', (row: Row) => string | null];

const SPECIAL_IN_AN_ARRAY = /["\\]/g;
const SPECIAL_IN_COPY = /[\\\t\n\r]/g;
/** PostgreSQL works on one part while the next is being written. */
const CHARACTERS_IN_A_PART = 64 * 1024;

/** Writes any number of rows in one statement, over ten times as fast as Prisma's `createMany`. */
export class BulkTable<Row> {
  private readonly columns: Column<Row>[];
  private readonly copy: string;
  private readonly insert: string;

  constructor(table: string, columns: Record<string, Column<Row>>, onConflict = '') {
    const names = Object.keys(columns).map((name) => `"${name}"`);
    this.columns = Object.values(columns);
    const arrays = this.columns.map(
      ([type], index) => `$${index + 1}::${type === 'milliseconds' ? 'timestamptz' : type}[]`,
    );
    this.copy = `COPY ${table} (${names.join()}) FROM STDIN`;
    this.insert = `INSERT INTO ${table} AS stored (${names.join()}) SELECT * FROM unnest(${arrays.join()}) ${onConflict}`;
  }

  /** For rows that are all new. */
  async append(client: pg.ClientBase, rows: readonly Row[]): Promise<void> {
    if (rows.length === 0) return;
    const stream = client.query(copyFrom(this.copy));
    const done = finished(stream);
    let text = '';
    for (const row of rows) {
      text += this.lineOf(row);
      if (text.length < CHARACTERS_IN_A_PART) continue;
      await Promise.race([done, new Promise((resolve) => stream.write(text, resolve))]);
      text = '';
    }
    stream.end(text);
    await done;
  }

  /** For rows that may be there already, where the table's `ON CONFLICT` clause decides. */
  async merge(client: Queryable, rows: Iterable<Row>): Promise<void> {
    const list = [...rows];
    if (list.length === 0) return;
    const arrays = this.columns.map((column) => `{${list.map((row) => arrayItem(valueIn(column, row))).join()}}`);
    await client.query(this.insert, arrays);
  }

  private lineOf(row: Row): string {
    let line = '';
    let separator = '';
    for (const column of this.columns) {
      const value = valueIn(column, row);
      const field =
        typeof value === 'string' && column[0] !== 'milliseconds' ? escapedForCopy(value) : (value ?? '\\N');
      line += separator + field;
      separator = '\t';
    }
    return `${line}\n`;
  }
}

/** An `ON CONFLICT` clause that overwrites these columns. */
export function overwrite(key: string, columns: string[]): string {
  return `ON CONFLICT (${key}) DO UPDATE SET ${columns.map((name) => `${name} = excluded.${name}`).join()}`;
}

/** A commit's rows all have its time, so the last one printed is nearly always the next. */
const lastTime = { ms: NaN, text: '' };

function valueIn<Row>([type, valueOf]: Column<Row>, row: Row): Value {
  const value = valueOf(row);
  if (type !== 'milliseconds' || typeof value !== 'number') return value;
  if (value !== lastTime.ms) Object.assign(lastTime, { ms: value, text: new Date(value).toISOString() });
  return lastTime.text;
}

function escapedForCopy(text: string): string {
  return text.search(SPECIAL_IN_COPY) < 0 ? text : text.replace(SPECIAL_IN_COPY, '\\$&');
}

function arrayItem(value: Value): string | number | bigint {
  return typeof value === 'string' ? `"${value.replace(SPECIAL_IN_AN_ARRAY, '\\$&')}"` : (value ?? 'NULL');
}

import { finished } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { ByteWriter } from './byte-writer.js';
import { arrayOf, type Column, SQL_TYPES, writeField } from './fields.js';

export type Queryable = Pick<pg.Pool, 'query'>;

/** The signature of a binary COPY, with no flags and no extension. */
const COPY_HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
const END_OF_ROWS = -1;
/** PostgreSQL works on one part while the next is being written. */
const BYTES_IN_A_PART = 64 * 1024;

/** Writes any number of rows in one statement, over ten times as fast as Prisma's `createMany`. */
export class BulkTable<Row> {
  private readonly columns: Column<Row>[];
  private readonly copy: string;
  private readonly insert: { name: string; text: string };

  constructor(table: string, columns: Record<string, Column<Row>>, onConflict = '') {
    const names = Object.keys(columns).map((name) => `"${name}"`);
    this.columns = Object.values(columns);
    const arrays = this.columns.map(([type], index) => `$${index + 1}::${SQL_TYPES[type].name}[]`);
    this.copy = `COPY ${table} (${names.join()}) FROM STDIN (FORMAT binary)`;
    const text = `INSERT INTO ${table} AS stored (${names.join()}) SELECT * FROM unnest(${arrays.join()}) ${onConflict}`;
    this.insert = { name: `merge-${table}`, text };
  }

  /** For rows that are all new. */
  async append(client: pg.ClientBase, rows: readonly Row[]): Promise<void> {
    if (rows.length === 0) return;
    const stream = client.query(copyFrom(this.copy));
    const done = finished(stream);
    try {
      for (const part of this.partsOf(rows)) {
        if (!stream.write(part)) await Promise.race([done, new Promise((resolve) => stream.once('drain', resolve))]);
      }
      stream.end();
    } catch (error) {
      // Or the connection would go on waiting for rows.
      stream.destroy(error as Error);
    }
    await done;
  }

  /** For rows that may be there already, where the table's `ON CONFLICT` clause decides. */
  async merge(client: Queryable, rows: Iterable<Row>): Promise<void> {
    const list = [...rows];
    if (list.length === 0) return;
    await client.query({ ...this.insert, values: this.columns.map((column) => arrayOf(column, list)) });
  }

  private *partsOf(rows: readonly Row[]): Generator<Buffer> {
    yield COPY_HEADER;
    for (let index = 0; index < rows.length;) {
      const out = new ByteWriter(BYTES_IN_A_PART + 1024);
      while (index < rows.length && out.length < BYTES_IN_A_PART) this.writeRow(out, rows[index++] as Row);
      if (index === rows.length) out.int16(END_OF_ROWS);
      yield out.written;
    }
  }

  private writeRow(out: ByteWriter, row: Row): void {
    out.int16(this.columns.length);
    for (const column of this.columns) writeField(out, column, row);
  }
}

/** An `ON CONFLICT` clause that overwrites these columns. */
export function overwrite(key: string, columns: string[]): string {
  return `ON CONFLICT (${key}) DO UPDATE SET ${columns.map((name) => `${name} = excluded.${name}`).join()}`;
}

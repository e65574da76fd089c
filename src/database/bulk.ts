import type pg from 'pg';

export type Queryable = Pick<pg.Pool, 'query'>;

type Column<Row> =
  | readonly ['int' | 'bigint' | 'numeric' | 'milliseconds', (row: Row) => number | bigint | null]
  | readonly ['text' | 'jsonb', (row: Row) => string | null];

const NEEDS_ESCAPE = /["\\]/;

/**
 * Writes any number of rows with one `INSERT ... unnest`, an array for each column.
 * That is over ten times as fast as Prisma's `createMany`, which is why the journal's readers do not use it.
 */
export class BulkInsert<Row> {
  private readonly text: string;
  private readonly columns: Column<Row>[];

  constructor(table: string, columns: Record<string, Column<Row>>, onConflict = '') {
    const names = Object.keys(columns).map((name) => `"${name}"`);
    this.columns = Object.values(columns);
    const arrays = this.columns.map(([type], index) => `$${index + 1}::${type === 'milliseconds' ? 'float8' : type}[]`);
    const values = this.columns.map(([type], index) =>
      type === 'milliseconds' ? `timestamptz 'epoch' + ${names[index]} * interval '1 ms'` : names[index],
    );
    this.text = `INSERT INTO ${table} AS stored (${names.join()})
      SELECT ${values.join()} FROM unnest(${arrays.join()}) AS given (${names.join()}) ${onConflict}`;
  }

  async run(client: Queryable, rows: Iterable<Row>): Promise<void> {
    const list = [...rows];
    if (list.length === 0) return;
    await client.query(
      this.text,
      this.columns.map(([, valueOf]) => `{${list.map((row) => literal(valueOf(row))).join()}}`),
    );
  }
}

/** An `ON CONFLICT` clause that overwrites these columns. */
export function overwrite(key: string, columns: string[]): string {
  return `ON CONFLICT (${key}) DO UPDATE SET ${columns.map((name) => `${name} = excluded.${name}`).join()}`;
}

function literal(value: string | number | bigint | null): string | number | bigint {
  if (typeof value !== 'string') return value ?? 'NULL';
  return `"${NEEDS_ESCAPE.test(value) ? value.replace(/["\\]/g, '\\$&') : value}"`;
}

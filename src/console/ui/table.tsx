import type { ReactNode } from 'react';
import type { Pages } from '../data/hooks.js';
import { NOTHING, type Tone } from '../format/figures.js';
import { Empty, Stale, Waiting } from './states.js';

const MOST_COLUMNS_ON_A_PHONE = 3;

export type Column<Row> = {
  readonly title: string;
  readonly tone?: (row: Row) => Tone;
} & (
  | { readonly cell: (row: Row) => ReactNode; readonly look?: 'wrap' | 'buttons' }
  | { readonly figure: (row: Row) => string }
);

interface TableProps<Row> {
  readonly label: string;
  readonly rows: Pages<Row>;
  readonly columns: readonly (Column<Row> | false)[];
  readonly keyOf: (row: Row, index: number) => string;
  /** What to say when there are no rows. */
  readonly empty: ReactNode;
  readonly markOf?: (row: Row) => 'bad' | 'current' | undefined;
}

/** Rows that are at hand, for a table. */
export function given<Row>(data: readonly Row[]): Pages<Row> {
  return { data, error: null, retry() {} };
}

export function Table<Row>({ label, rows, columns, keyOf, empty, markOf }: TableProps<Row>): ReactNode {
  const { data, loadMore, isLoadingMore } = rows;
  if (data === undefined) return <Waiting on={rows} />;
  const shown = columns.filter((column) => column !== false);
  const cellsByColumn = shown.map((column) => cellsOf(column, data));
  return (
    <>
      <Stale on={rows} />
      {data.length === 0 ? (
        <Empty>{empty}</Empty>
      ) : (
        <div className={shown.length > MOST_COLUMNS_ON_A_PHONE ? 'table stacks' : 'table'}>
          <table aria-label={label}>
            <thead>
              <tr>
                {shown.map((column) => (
                  <th key={column.title} scope="col" className={lookOf(column)}>
                    <span>{column.title}</span>
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {data.map((row, index) => (
                <tr key={keyOf(row, index)} data-mark={markOf?.(row)}>
                  {shown.map((column, place) => (
                    <td
                      key={column.title}
                      data-title={column.title}
                      className={`${lookOf(column)} ${column.tone?.(row) ?? ''}`}
                    >
                      {cellsByColumn[place]?.[index]}
                    </td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
          {loadMore && (
            <button className="more" disabled={isLoadingMore} onClick={loadMore}>
              {isLoadingMore ? 'Loading…' : 'Show more'}
            </button>
          )}
        </div>
      )}
    </>
  );
}

function lookOf<Row>(column: Column<Row>): string {
  return 'figure' in column ? 'figure' : (column.look ?? '');
}

/** Figures keep every digit, so their points are lined up by an unseen tail on the shorter ones. */
function cellsOf<Row>(column: Column<Row>, rows: readonly Row[]): ReactNode[] {
  if ('cell' in column) return rows.map((row) => column.cell(row) ?? NOTHING);
  const texts = rows.map(column.figure);
  const tailOf = (text: string): string => (text.includes('.') ? text.slice(text.indexOf('.')) : '');
  const longest = texts.map(tailOf).reduce((a, b) => (b.length > a.length ? b : a), '');
  return texts.map((text) => <span data-tail={longest.slice(tailOf(text).length)}>{text}</span>);
}

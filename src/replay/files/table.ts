import { tidy } from '../numbers.js';
import {
  type DecimalMark,
  findDecimalMark,
  findDelimiter,
  isAmbiguousNumber,
  parseNumber,
  splitCells,
} from './cells.js';
import { lineError, type Lines } from './source.js';

const SAMPLE_LINES = 200;
const NO_VALUE = /^(|-|--|nan|null|none|n\/a|na|#n\/a)$/i;
/** Feeds write "no value" as the largest double (CTP) or the largest 64-bit integer (Databento). */
const LARGEST_VALUE = 9e18;

/** The space tells a comment from a spreadsheet's #DIV/0!. */
const isComment = (line: string) => line.startsWith('# ');
const filled = (cells: readonly string[]) => cells.filter((cell) => cell.trim() !== '');
const isNumeric = (cell: string) => /^\s*[-+]?\d[\d.,\s'eE+-]*$/.test(cell);
const isMostlyNumeric = (cells: readonly string[]) => cells.filter(isNumeric).length * 2 > filled(cells).length;

/** One line of a table. A column that the table lacks is undefined, and reads as empty. */
export class Row {
  constructor(
    readonly table: Table,
    readonly line: number,
    readonly cells: readonly string[],
  ) {}

  text(column: number | undefined): string {
    return column === undefined ? '' : (this.cells[column]?.trim() ?? '');
  }

  optionalNumber(column: number | undefined): number | undefined {
    const text = this.text(column);
    const value = parseNumber(text, this.table.decimalMark);
    if (!Number.isNaN(value)) return Math.abs(value) < LARGEST_VALUE ? tidy(value) : undefined;
    if (NO_VALUE.test(text)) return undefined;
    if (!isAmbiguousNumber(text)) throw this.invalid(column, 'a number');
    throw this.invalid(column, 'clear: is that a decimal comma? Write numbers with a point and no thousands mark');
  }

  number(column: number | undefined): number {
    const value = this.optionalNumber(column);
    if (value === undefined) throw this.invalid(column, 'a number');
    return value;
  }

  quantity(column: number | undefined): number {
    const value = this.number(column);
    if (value < 0) throw this.invalid(column, 'zero or more');
    return value;
  }

  /** A whole number of any length, fit to be the key of a map. */
  id(column: number): number | bigint {
    const text = this.text(column);
    if (text.length > 15 && /^\d+$/.test(text)) return BigInt(text);
    const value = /e/i.test(text) ? NaN : this.number(column);
    if (!Number.isSafeInteger(value)) throw this.invalid(column, 'a whole number with all its digits');
    return value;
  }

  /** The meaning of a cell that must be one of some words, in any case. */
  choice<Meaning>(column: number | undefined, meanings: ReadonlyMap<string, Meaning>): Meaning {
    const text = this.text(column);
    const meaning =
      meanings.get(text) ?? meanings.get(text.toUpperCase()) ?? meanings.get(text.toLowerCase().replace(/\.0+$/, ''));
    if (meaning === undefined) throw this.invalid(column, `one of ${[...meanings.keys()].filter(Boolean).join(', ')}`);
    return meaning;
  }

  invalid(column: number | undefined, expected: string): Error {
    const name = column === undefined ? 'a missing column' : this.table.header?.[column] || `column ${column + 1}`;
    return this.error(`${name} is "${this.text(column).slice(0, 40)}", which is not ${expected}`);
  }

  error(cause: string): Error {
    return lineError(this.table.name, this.line, cause);
  }
}

/** Delimited text, with its delimiter, decimal mark, title rows and header worked out from its first lines. */
export class Table {
  readonly name: string;
  readonly header: readonly string[] | null;
  readonly width: number;
  readonly decimalMark: DecimalMark;
  /** The first rows below the header. */
  readonly sample: readonly Row[];
  private readonly delimiter: string;
  private readonly headerLine: string | undefined;
  private readonly firstLine: number;

  constructor(private readonly lines: Lines) {
    const head = lines.head.slice(0, SAMPLE_LINES);
    this.name = lines.name;
    this.delimiter = findDelimiter(head.slice(0, 30));
    const rows = head.map((line) => (isComment(line) ? [] : (splitCells(line, this.delimiter) ?? [])));
    const widest = Math.max(...rows.slice(0, 10).map((cells) => filled(cells).length));
    // A title fills few cells. Numbers are never taken for one, so that a damaged first row is not passed over.
    const start = rows.findIndex((cells) => filled(cells).length > widest * 0.6 || isMostlyNumeric(cells));
    const first = rows[start] ?? [];
    this.header = isMostlyNumeric(first) ? null : first.map((name) => name.trim());
    this.headerLine = this.header ? head[start] : undefined;
    this.width = first.findLastIndex((cell) => cell.trim() !== '') + 1;
    this.firstLine = start + (this.header ? 2 : 1);
    this.sample = rows
      .map((cells, index) => new Row(this, index + 1, cells))
      .filter((row) => row.line >= this.firstLine && filled(row.cells).length > 0);
    this.decimalMark = findDecimalMark(this.sample.flatMap((row) => row.cells));
  }

  /** What `parse` makes of each row, leaving out undefined. The rows before a bad one are given before its error. */
  async *read<Parsed>(parse: (row: Row) => Parsed | undefined, minimumWidth = this.width): AsyncGenerator<Parsed[]> {
    let line = 0;
    for await (const batch of this.lines.batches()) {
      const records: Parsed[] = [];
      try {
        for (const text of batch) {
          const row = ++line < this.firstLine ? undefined : this.rowOf(text, line, minimumWidth);
          const record = row && parse(row);
          if (record !== undefined) records.push(record);
        }
      } catch (error) {
        yield records;
        throw error;
      }
      yield records;
    }
  }

  private rowOf(text: string, line: number, minimumWidth: number): Row | undefined {
    // Files that were joined end to end repeat their header.
    if (text === this.headerLine || isComment(text)) return undefined;
    const cells = splitCells(text, this.delimiter);
    if (!cells) throw lineError(this.name, line, 'a quote is not closed');
    if (!cells[0]?.trim() && filled(cells).length === 0) return undefined;
    if (cells.length < minimumWidth || (cells.length > this.width && filled(cells.slice(this.width)).length > 0)) {
      throw lineError(this.name, line, `expected ${this.width} values and found ${cells.length}`);
    }
    return new Row(this, line, cells);
  }
}

/** Reads tables one after another, each with the parser that `parserFor` makes for its columns. */
export async function* readTables<Parsed>(
  tables: readonly Table[],
  parserFor: (table: Table) => (row: Row) => Parsed | undefined,
): AsyncGenerator<Parsed[]> {
  for (const table of tables) yield* table.read(parserFor(table));
}

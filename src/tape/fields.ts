// Lines as people and spreadsheets write them.

import { type Decimal, parseDecimal } from '../decimal/decimal.js';
import { BadLine } from './matcher.js';

export const MAX_LINE_BYTES = 1 << 16;

const LONGEST_QUOTATION = 40;
const THOUSANDS_OR_FRACTION = /^[1-9]\d{0,2}\.\d{3}$/;
const SEPARATOR_HINT = /^sep=.?$/i;

export interface Fields {
  /** Trimmed and unquoted. None for a blank line. */
  readonly values: string[];
  readonly hasDecimalCommas: boolean;
}

export function splitFields(line: string): Fields {
  const separator = line.includes(';') ? ';' : line.includes(',') ? ',' : '\t';
  const values = line.split(separator).map((field) => unquoted(field.trim()));
  // A spreadsheet pads short rows to the width of the longest.
  while (values.at(-1) === '') values.pop();
  return { values, hasDecimalCommas: separator === ';' };
}

/** Column names, or a spreadsheet's note of its separator. Every real line has a number and starts with one letter. */
export function isHeader({ values }: Fields): boolean {
  const [first = ''] = values;
  if (values.length === 1) return SEPARATOR_HINT.test(first);
  return first.length !== 1 && values.every((value) => !/^[\d.,]+$/.test(value));
}

/** Null when the field is no number. */
export function numberIn(value: string, { hasDecimalCommas }: Fields): Decimal | null {
  if (!hasDecimalCommas) return parseDecimal(value);
  if (THOUSANDS_OR_FRACTION.test(value)) {
    throw new BadLine(`${quoted(value)} is ambiguous between semicolons: use a decimal comma and no thousands mark`);
  }
  return parseDecimal(value.replace(',', '.'));
}

export function quoted(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTATION ? `${text.slice(0, LONGEST_QUOTATION)}...` : text);
}

function unquoted(field: string): string {
  return field.length > 1 && field.startsWith('"') && field.endsWith('"') ? field.slice(1, -1).trim() : field;
}

// Checks a command's values one by one, and converts them to the exchange's own units.

import { FRACTION_DECIMALS, WHOLE } from '../accounts/commission.js';
import { type Decimal, formatDecimal, toUnits } from '../decimal/decimal.js';
import type { Grid } from '../decimal/grid.js';
import type { Asset } from './listing.js';
import { refuse } from './refusal.js';

const LONGEST_NAME = 100;
export const LONGEST_NOTE = 500;

const SYMBOL = /^[A-Za-z0-9][A-Za-z0-9._/-]{0,31}$/;
// PostgreSQL can store neither NUL nor half of a surrogate pair, and other controls would garble logs and exports.
const UNPRINTABLE = /[\p{Cc}\p{Cs}]/u;

export function checkPositive(value: Decimal, field: string): void {
  if (value.units <= 0n) refuse('INVALID_INPUT', `The ${field} must be above zero.`, field);
}

/** A positive price in ticks or quantity in lots. */
export function stepsOf(value: Decimal, grid: Grid, field: string): number {
  checkPositive(value, field);
  const exact = grid.stepsIn(value);
  if (exact === null) {
    refuse('INVALID_INPUT', `The ${field} ${formatDecimal(value)} is not a multiple of ${grid.toString()}.`, field);
  }
  const steps = Number(exact);
  if (steps > Number.MAX_SAFE_INTEGER) {
    refuse('INVALID_INPUT', `The ${field} may be at most ${grid.format(Number.MAX_SAFE_INTEGER)}.`, field);
  }
  return steps;
}

/** A positive amount in the asset's smallest unit. */
export function unitsOf(value: Decimal, { code, decimals }: Asset, field: string): bigint {
  checkPositive(value, field);
  return toUnits(value, decimals) ?? refuse('INVALID_INPUT', `${code} has only ${decimals} decimals.`, field);
}

/** A fraction below one, in billionths. */
export function fractionOf(value: Decimal, field: string, sign: 'signed' | 'unsigned' = 'unsigned'): bigint {
  const fraction = toUnits(value, FRACTION_DECIMALS);
  if (fraction === null) refuse('INVALID_INPUT', `The ${field} may have at most ${FRACTION_DECIMALS} decimals.`, field);
  if (fraction >= WHOLE) refuse('INVALID_INPUT', `The ${field} is a fraction below 1: 0.01 is one percent.`, field);
  if (fraction < 0n && sign === 'unsigned') refuse('INVALID_INPUT', `The ${field} cannot be negative.`, field);
  return fraction;
}

export function checkText(text: string, field: string, longest = LONGEST_NAME): string {
  if (text.trim() === '') refuse('INVALID_INPUT', `The ${field} cannot be blank.`, field);
  if (text.length > longest) refuse('INVALID_INPUT', `The ${field} may have at most ${longest} characters.`, field);
  if (UNPRINTABLE.test(text)) refuse('INVALID_INPUT', `The ${field} cannot contain control characters.`, field);
  return text;
}

export function checkSymbol(text: string, field: string): void {
  if (SYMBOL.test(text)) return;
  refuse('INVALID_INPUT', `The ${field} is 1 to 32 letters and digits, with . _ / or - after the first.`, field);
}

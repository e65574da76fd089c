// Figures stay text from the API to the screen: they are padded and grouped, and never rounded.

import { type Decimal, formatDecimal, formatFixed, parseDecimal, powerOfTen } from '../../decimal/decimal.js';
import { Failure } from '../data/failure.js';

export type Tone = 'up' | 'down' | undefined;

export const NOTHING = '–';

const WITHOUT_EXPONENT = new Intl.NumberFormat('en', { useGrouping: false, maximumFractionDigits: 20 });

export function placesOf(text: string): number {
  return text.split('.')[1]?.length ?? 0;
}

/** With thousands marked, and with at least `places` decimals. */
export function figure(value: string | number | null | undefined, places = 0): string {
  if (value == null) return NOTHING;
  const text = typeof value === 'number' ? WITHOUT_EXPONENT.format(value) : value;
  const [whole = '', fraction = ''] = text.split('.');
  const padded = fraction.padEnd(places, '0');
  return whole.replace(/\B(?=(\d{3})+$)/g, ',') + (padded && `.${padded}`);
}

export function money(amount: string | null | undefined, asset: { decimals: number } | null | undefined): string {
  return figure(amount, Math.min(asset?.decimals ?? 0, 2));
}

export function price(value: string | null | undefined, market: { tickSize: string }): string {
  return figure(value, placesOf(market.tickSize));
}

export function quantity(value: string | null | undefined, market: { lotSize: string }): string {
  return figure(value, placesOf(market.lotSize));
}

export function toneOf(value: string | null | undefined): Tone {
  if (value == null || isZero(value)) return undefined;
  return value.startsWith('-') ? 'down' : 'up';
}

export function signed(text: string): string {
  return toneOf(text) === 'up' ? `+${text}` : text;
}

export function isZero(value: string): boolean {
  return !/[1-9]/.test(value);
}

export function add(a: string, b: string): string {
  const [left, right, scale] = onOneScale(a, b);
  return formatDecimal({ units: left + right, scale });
}

export function subtract(a: string, b: string): string {
  const [left, right, scale] = onOneScale(a, b);
  return formatDecimal({ units: left - right, scale });
}

/** A ratio for reading, cut to two places. */
export function percentOf(part: string, whole: string): string {
  const [left, right] = onOneScale(part, whole);
  return formatFixed(right === 0n ? 0n : (left * 10_000n) / right, 2);
}

/** The value times ten to the power of `exponent`. */
export function shift(value: string, exponent: number): string {
  const { units, scale } = decimalOf(value);
  if (exponent < 0) return formatDecimal({ units, scale: scale - exponent });
  return formatDecimal({ units: units * powerOfTen(exponent), scale });
}

export function asPercent(fraction: string | null | undefined): string {
  return fraction == null ? NOTHING : figure(shift(fraction, 2), 2);
}

/** What a person typed. A comma is refused, since "1,500" is a thousand times more to some than to others. */
export function readDecimal(typed: string, field: string): string {
  const [, sign, whole, fraction] = /^([-+]?)(\d*)(?:\.(\d*))?$/.exec(typed) ?? [];
  if (whole || fraction) return `${sign === '-' ? '-' : ''}${whole || '0'}${fraction ? `.${fraction}` : ''}`;
  throw new Failure(`"${typed}" is not a plain number. Write it like 1500.25.`, 'INVALID_INPUT', field);
}

function decimalOf(text: string): Decimal {
  const value = parseDecimal(text);
  if (value === null) throw new Error(`${text} is not a decimal.`);
  return value;
}

function onOneScale(a: string, b: string): [bigint, bigint, number] {
  const [left, right] = [decimalOf(a), decimalOf(b)];
  const scale = Math.max(left.scale, right.scale);
  return [left.units * powerOfTen(scale - left.scale), right.units * powerOfTen(scale - right.scale), scale];
}

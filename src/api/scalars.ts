import { Kind, type ValueNode } from 'graphql';
import { type Decimal, parseDecimal } from '../decimal/decimal.js';
import { failure } from './errors.js';
import { LIMITS } from './limits.js';

const DECIMAL = /^-?\d+(\.\d+)?$/;
const DATE_TIME = /^(\d{4}-\d{2}-\d{2})T([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,9})?(Z|[+-]\d{2}:\d{2})$/i;
const LAST_INSTANT_MS = Date.parse('9999-12-31T23:59:59.999Z');

interface Scalar<Value> {
  parseValue(value: unknown): Value;
  parseLiteral(node: ValueNode): Value;
  serialize(value: unknown): unknown;
}

/** A decimal stays text until a resolver reads it, and a time is milliseconds. */
export const scalars: { Decimal: Scalar<string>; DateTime: Scalar<number>; Sequence: Scalar<number> } = {
  Decimal: {
    parseValue: readDecimal,
    parseLiteral: (node) => readDecimal(node.kind === Kind.STRING || node.kind === Kind.INT ? node.value : null),
    serialize: (text) => text,
  },
  DateTime: {
    parseValue: readDateTime,
    parseLiteral: (node) => readDateTime(node.kind === Kind.STRING ? node.value : null),
    serialize: (timeMs) => new Date(timeMs as number).toISOString(),
  },
  Sequence: {
    parseValue: readSequence,
    parseLiteral: (node) => readSequence(node.kind === Kind.INT ? Number(node.value) : null),
    serialize: (count) => count,
  },
};

/** The value of a `Decimal` argument. Null and absent stay as they are. */
export function decimalOf(text: string): Decimal;
export function decimalOf(text: string | null | undefined): Decimal | null | undefined;
export function decimalOf(text: string | null | undefined): Decimal | null | undefined {
  return text == null ? text : parseDecimal(text);
}

export function isInstant(timeMs: number): boolean {
  return timeMs >= 0 && timeMs <= LAST_INSTANT_MS;
}

export function readDateTime(value: unknown): number {
  const day = typeof value === 'string' ? DATE_TIME.exec(value)?.[1] : undefined;
  const timeMs = day === undefined ? NaN : Date.parse(String(value).toUpperCase());
  // The parser would take the 30th of February for a day in March.
  if (isInstant(timeMs) && new Date(`${day}T00:00:00Z`).toISOString().startsWith(`${day}`)) return timeMs;
  throw failure(
    'BAD_USER_INPUT',
    'A DateTime is an RFC 3339 instant from 1970 on, such as "2030-01-31T09:30:00.000Z".',
  );
}

function readDecimal(value: unknown): string {
  const text = Number.isSafeInteger(value) ? String(value) : value;
  if (typeof text !== 'string' || !DECIMAL.test(text)) {
    throw failure('BAD_USER_INPUT', 'A Decimal is a string of digits such as "256.12", or an integer below 2^53.');
  }
  if (text.length > LIMITS.decimalDigits && text.replace(/\D/g, '').length > LIMITS.decimalDigits) {
    throw failure('BAD_USER_INPUT', `A Decimal has at most ${LIMITS.decimalDigits} digits.`);
  }
  return text;
}

function readSequence(value: unknown): number {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) return value;
  throw failure('BAD_USER_INPUT', 'A Sequence is an integer from 0 to 2^53 - 1.');
}

// OpenFXMarket's compact order document: a JSON object with one-character keys, its amounts scaled by 10^9.

import { type Decimal, multiplyDecimals, powerOfTen, toUnits } from '../decimal/decimal.js';
import type { OrderRequest } from '../exchange/commands.js';
import type { Listing } from '../exchange/listing.js';
import { refuse } from '../exchange/refusal.js';
import type { OrderRecord } from '../history/rows.js';
import { LIMITS } from './limits.js';
import { isInstant } from './scalars.js';

const SCALE = 9;
const ONE = powerOfTen(SCALE);
const KEYS = ['_', 'a', 'd', 't', 'p', 'v', 's', 'x', 'c', 'f'];
const TYPES = { L: 'LIMIT', M: 'MARKET', S: 'STOP_MARKET' } as const;
const FLAGS = /^([LMS])([FP0])0{8}$/;
const SYMBOL = /^.{6,9}$/;
const INTEGER = new RegExp(`^\\d{1,${LIMITS.decimalDigits}}$`);
const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;

type Document = Record<string, unknown>;

export function readCompactOrder(accountId: number, text: string): OrderRequest {
  const document = parse(text);
  const { a: market, t: side, f: flags } = document;
  if (typeof market !== 'string' || !SYMBOL.test(market))
    invalid('"a" must be an instrument code of 6 to 9 characters');
  if (side !== 'b' && side !== 's') invalid('"t" must be "b" or "s"');
  const [, first, second] = (typeof flags === 'string' && FLAGS.exec(flags)) || [];
  if (first === undefined) invalid('"f" must be ten flags: L, M or S, then F or P, then eight zeros');

  const type = TYPES[first as keyof typeof TYPES];
  const [price, volume, size, commission] = ['p', 'v', 's', 'x'].map((key) => integer(document, key) || null);
  if (type !== 'MARKET' && !price) invalid('"p" is needed, except in a market order');
  if (!volume && !size) invalid('"v" or "s" is needed');
  if (price && volume && size && !agree(price, volume, size)) invalid('"s" is not "p" times "v"');
  if (commission && size && commission > size) invalid('"x" is above the size "s"');

  const quantity = volume ?? (type !== 'MARKET' && price && size ? (size * ONE + price / 2n) / price : null);
  return {
    accountId,
    market,
    side: side === 'b' ? 'BUY' : 'SELL',
    type,
    timeInForce: second === 'F' ? 'FOK' : null,
    price: type === 'LIMIT' ? scaled(price) : null,
    stopPrice: type === 'STOP_MARKET' ? scaled(price) : null,
    quantity: scaled(quantity),
    quoteAmount: quantity === null ? scaled(size) : null,
    individualCommission: scaled(commission),
    selfTradePrevention: 'CANCEL_TAKER',
    sentAtMs: instant(document, 'd'),
    expiresAtMs: instant(document, 'c') || null,
    clientOrderId: integer(document, '_')?.toString(),
  };
}

/** Null for an order that the form cannot express, or not exactly. */
export function writeCompactOrder(order: OrderRecord, { symbol, prices, quantities, quote }: Listing): string | null {
  const { type, timeInForce, clientOrderId } = order;
  const {
    stopTicks,
    quoteAmountUnits,
    individualCommissionUnits = 0n,
    expiresAtMs = 0,
    sentAtMs,
    ...others
  } = order.details ?? {};
  const first = Object.entries(TYPES).find(([, name]) => name === type)?.[0];
  if (first === undefined || (type === 'LIMIT' && timeInForce === 'IOC')) return null;
  if (Object.keys(others).length > 0 || !SYMBOL.test(symbol)) return null;
  if (type === 'STOP_MARKET' && quoteAmountUnits !== undefined) return null;

  const price = multiplyDecimals({ units: BigInt(order.priceTicks ?? stopTicks ?? 0), scale: 0 }, prices.step);
  const lots = quoteAmountUnits === undefined ? order.filledLots + order.openLots : 0;
  const p = toUnits(price, SCALE);
  const v = toUnits(multiplyDecimals({ units: BigInt(lots), scale: 0 }, quantities.step), SCALE);
  const s = toUnits({ units: quoteAmountUnits ?? 0n, scale: quote.decimals }, SCALE);
  const x = toUnits({ units: individualCommissionUnits, scale: quote.decimals }, SCALE);
  if (p === null || v === null || s === null || x === null) return null;

  const id = clientOrderId !== null && /^(0|[1-9]\d*)$/.test(clientOrderId) ? `"_":${clientOrderId},` : '';
  const side = order.side === 'BUY' ? 'b' : 's';
  const flags = `${first}${timeInForce === 'FOK' ? 'F' : 'P'}00000000`;
  return (
    `{${id}"a":"${symbol}","d":${sentAtMs ?? order.createdAtMs},"t":"${side}","p":${p},"v":${v},` +
    `"s":${s || (p * v) / ONE},"x":${x},"c":${expiresAtMs},"f":"${flags}"}`
  );
}

/** Numbers are quoted before `JSON.parse` sees them, which would round those above 2^53. */
function parse(text: string): Document {
  if (text.length > LIMITS.compactDocumentLength)
    invalid(`it is longer than ${LIMITS.compactDocumentLength} characters`);
  let document: unknown;
  try {
    JSON.parse(text);
    document = JSON.parse(text.replace(STRING_OR_NUMBER, (token) => (token.startsWith('"') ? token : `"${token}"`)));
  } catch {
    invalid('it is not JSON');
  }
  if (typeof document !== 'object' || document === null || Array.isArray(document)) invalid('it is not a JSON object');
  const unknown = Object.keys(document).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) invalid(`${JSON.stringify(unknown)} is not one of its keys`);
  return document as Document;
}

function integer(document: Document, key: string): bigint | null {
  const value = document[key];
  if (value == null) return null;
  if (typeof value === 'string' && INTEGER.test(value)) return BigInt(value);
  return invalid(`"${key}" must be a whole number of up to ${LIMITS.decimalDigits} digits, with no sign or exponent`);
}

function instant(document: Document, key: string): number | null {
  const value = integer(document, key);
  if (value !== null && !isInstant(Number(value))) invalid(`"${key}" must be a time in UTC milliseconds`);
  return value === null ? null : Number(value);
}

function agree(price: bigint, volume: bigint, size: bigint): boolean {
  const difference = price * volume - size * ONE;
  return -ONE <= difference && difference <= ONE;
}

function scaled(units: bigint | null | undefined): Decimal | null {
  return units == null ? null : { units, scale: SCALE };
}

function invalid(cause: string): never {
  refuse('INVALID_INPUT', `The document was refused: ${cause}.`, 'document');
}

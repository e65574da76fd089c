import { describe, expect, it } from 'vitest';
import { readCompactOrder } from '../../src/api/compact-order.js';
import { formatDecimal } from '../../src/decimal/decimal.js';
import { orRefusal } from '../../src/exchange/refusal.js';

/** Values are JSON text, so that they can be above 2^53 or malformed. */
const USUAL = { a: '"EURUSD"', t: '"b"', p: '1500000000', v: '2000000000', f: '"LP00000000"' };

function documentWith(changes: object) {
  const entries = Object.entries({ ...USUAL, ...changes }).filter(([, value]) => value !== undefined);
  return `{${entries.map(([key, value]) => `"${key}":${value}`).join()}}`;
}

function read(changes: object) {
  const request = Object.entries(readCompactOrder(1, documentWith(changes)));
  return Object.fromEntries(request.map(([key, value]) => [key, value?.scale ? formatDecimal(value) : value]));
}

describe('a compact document', () => {
  it('has ten keys', () => {
    expect(read({ _: 42, d: 1700000000123, t: '"s"', s: 3000000000, x: 250000000, c: 1900000000000 })).toMatchObject({
      clientOrderId: '42',
      market: 'EURUSD',
      sentAtMs: 1700000000123,
      side: 'SELL',
      type: 'LIMIT',
      price: '1.5',
      quantity: '2',
      individualCommission: '0.25',
      expiresAtMs: 1900000000000,
    });
  });

  it('keeps integers above 2^53, as numbers or as strings', () => {
    expect(read({ _: '18446744073709551615', p: '9007199254740993', v: '"9007199254740995"' })).toMatchObject({
      clientOrderId: '18446744073709551615',
      price: '9007199.254740993',
      quantity: '9007199.254740995',
    });
  });

  it.each([
    ['zero x and c as none', { x: 0, c: 0 }, { individualCommission: null, expiresAtMs: null }],
    ['F as all or nothing', { f: '"LF00000000"' }, { timeInForce: 'FOK' }],
    ['a market order by volume', { f: '"MP00000000"', p: undefined }, { type: 'MARKET', price: null, quantity: '2' }],
    ['a market order by size', { f: '"MP00000000"', p: 0, v: 0, s: 7000000000 }, { quantity: null, quoteAmount: '7' }],
    ['S as a stop at p', { f: '"SP00000000"' }, { type: 'STOP_MARKET', price: null, stopPrice: '1.5' }],
    ['a volume from price and size', { v: undefined, s: 6000000000 }, { quantity: '4', quoteAmount: null }],
    ['a size one unit high', { s: 3000000001 }, { quantity: '2' }],
    ['a size one unit low', { s: 2999999999 }, { quantity: '2' }],
    ['an id of zero', { _: 0 }, { clientOrderId: '0' }],
    ['digits in a symbol as text', { a: '"600519"' }, { market: '600519' }],
  ])('reads %s', (_, changes, expected) => {
    expect(read(changes)).toMatchObject(expected);
  });

  it.each([
    [{ s: 3000000002 }, '"s" is not "p" times "v"'],
    [{ s: 3000000000, x: 3000000001 }, '"x" is above the size'],
    [{ a: '"EURUS"' }, '"a" must be'],
    [{ a: '"EURUSDEURO"' }, '"a" must be'],
    [{ t: '"B"' }, '"t" must be'],
    [{ f: '"LP0000000"' }, '"f" must be'],
    [{ f: '"XP00000000"' }, '"f" must be'],
    [{ f: '"LP00000001"' }, '"f" must be'],
    [{ p: undefined }, '"p" is needed'],
    [{ v: undefined }, '"v" or "s" is needed'],
    [{ p: 1.5 }, '"p" must be a whole number'],
    [{ p: '15e8' }, '"p" must be a whole number'],
    [{ v: -1 }, '"v" must be a whole number'],
    [{ _: '[1]' }, '"_" must be a whole number'],
    [{ c: '99999999999999999' }, '"c" must be a time'],
    [{ z: 1 }, '"z" is not one of its keys'],
    [{ p: '015' }, 'it is not JSON'],
    [{ a: `"${'A'.repeat(1000)}"` }, 'it is longer than'],
  ])('is refused with the cause (%#)', (changes, cause) => {
    expect(orRefusal(() => read(changes))).toMatchObject({
      code: 'INVALID_INPUT',
      message: expect.stringContaining(cause),
    });
  });
});

import { expect, it } from 'vitest';
import { Packer, Unpacker } from '../../src/journal/packing.js';
import { NEAR_POWERS } from '../support/near-powers.js';

function packed(kind, values) {
  const out = new Packer(1);
  out.list(values, (_, value) => out[kind](value));
  return out.written;
}

it.each([
  ['amount', NEAR_POWERS],
  ['count', NEAR_POWERS.map(Number).filter((value) => Number.isSafeInteger(value) && value >= 0)],
  ['text', ['', 'plain', 'é', 'Ā', 'ü 円 😀', '\ufeffmarked', '円'.repeat(500)]],
  ['name', ['USD', 'BTC', 'USD', '', 'BTC', '']],
  ['json', [{ units: -(10n ** 30n), note: 'a\nb' }, null]],
])('gives back each %s as it was', (kind, values) => {
  expect(new Unpacker(packed(kind, values)).list((from) => from[kind]())).toEqual(values);
});

it('writes a name once, however often it comes', () => {
  expect(
    packed('name', Array(10).fill('BTC-USD'))
      .toString()
      .match(/BTC-USD/g),
  ).toHaveLength(1);
});

it.each([-1, 0.5, NaN, 2 ** 53, undefined])('refuses to count %s, which would come back as another number', (value) => {
  expect(() => packed('count', [value])).toThrow(`The journal cannot count ${value}.`);
});

it('refuses a value that is not among its choices, both ways', () => {
  expect(() => new Packer(1).choice(['BUY', 'SELL'], 'HOLD')).toThrow('HOLD, which is none of BUY, SELL');
  expect(() => new Unpacker(Buffer.of(2)).choice(['BUY', 'SELL'])).toThrow('none of BUY, SELL');
});

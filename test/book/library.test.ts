import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { OrderBook } from '../../src/book/index.js';

function order(side, id, size, more) {
  const [quantity, price] = size.split(' @ ').map(Number);
  return { id, side, quantity, price, ...more };
}
const buy = (id, size, more = {}) => order('BUY', id, size, more);
const sell = (id, size, more = {}) => order('SELL', id, size, more);
const tradesOf = ({ trades }) => trades.map(({ makerId, quantity, price }) => `${makerId}: ${quantity} @ ${price}`);

function bookWith(...orders) {
  const book = new OrderBook();
  for (const each of orders) book.place(each);
  return book;
}

it('runs the example in its manual, imported by the name of the package', () => {
  const [, example] = /```js\n(.*?)```/s.exec(readFileSync('docs/book-library.md', 'utf8'))!;
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', example], {
    encoding: 'utf8',
    env: { ...process.env, FORCE_COLOR: '0' },
  });
  expect(printed.trim().split('\n')).toEqual([...example.matchAll(/ \/\/ (.*)/g)].map(([, comment]) => comment));
});

it.each([
  [buy(3, '25'), 'IMMEDIATE_OR_CANCEL', ['1: 10 @ 101', '2: 10 @ 102'], 0],
  [buy(3, '15 @ 102'), 'FILLED', ['1: 10 @ 101', '2: 5 @ 102'], 1],
  [buy(3, '15 @ 101'), 'RESTING', ['1: 10 @ 101'], 2],
  [buy(3, '15 @ 101', { timeInForce: 'FOK' }), 'FILL_OR_KILL', [], 2],
])('says what became of %j', (incoming, status, trades, size) => {
  const book = bookWith(sell(1, '10 @ 101'), sell(2, '10 @ 102'));
  const outcome = book.place(incoming);
  expect([outcome.status, tradesOf(outcome), book.size]).toEqual([status, trades, size]);
});

it('keeps an order in its place only when its quantity is lowered', () => {
  const book = bookWith(sell(1, '10 @ 101'), sell(2, '10 @ 101'), sell(3, '10 @ 101'));
  book.amend(1, { quantity: 11 });
  book.amend(2, { quantity: 4 });
  expect(book.orders('SELL').map(({ id }) => id)).toEqual([2, 3, 1]);
});

it('trades an amendment that crosses, and forgets orders that have ended', () => {
  const book = bookWith(sell(1, '5 @ 101'), buy(2, '5 @ 99'), buy(3, '5 @ 98'));
  expect(tradesOf(book.amend(2, { price: 101 }))).toEqual(['1: 5 @ 101']);
  expect(book.cancel(3)).toEqual(buy(3, '5 @ 98'));
  expect([book.order(1), book.amend(2, { price: 1 }), book.cancel(3), book.size]).toEqual([null, null, null, 0]);
});

it("leaves an iceberg's hidden part out of the depth", () => {
  const book = bookWith(sell(1, '50 @ 101', { displayQuantity: 10 }), sell(2, '1 @ 102'));
  expect(book.depth(1)).toEqual({ bids: [], asks: [{ price: 101, quantity: 10 }] });
  expect([book.depth().asks.length, book.order(1)!.quantity]).toEqual([2, 50]);
});

it('keeps an owner from trading with itself, also through an amendment', () => {
  const book = bookWith(sell(1, '5 @ 101', { ownerId: 7 }));
  expect(book.place(buy(2, '5 @ 101', { ownerId: 7 })).status).toBe('SELF_TRADE');
  book.place(buy(3, '5 @ 99', { ownerId: 7, selfTradePrevention: 'CANCEL_MAKER' }));
  expect(book.amend(3, { price: 101 })).toEqual({ status: 'RESTING', trades: [], cancelledIds: [1] });
  expect(book.order(1)).toBeNull();
});

it.each([
  ['id is taken', (book) => book.place(buy(1, '1 @ 101'))],
  ['price must be', (book) => book.place(buy(3, '1 @ 101.5'))],
  ['quantity must be', (book) => book.place(buy(3, '0 @ 101'))],
  ['not the string 3', (book) => book.place(buy('3', '1 @ 101'))],
  ['side must be', (book) => book.place(order('buy', 3, '1 @ 101', {}))],
  ['timeInForce must be', (book) => book.place(buy(3, '1 @ 101', { timeInForce: 'DAY' }))],
  ['cannot rest', (book) => book.place(buy(3, '1', { timeInForce: 'GTC' }))],
  ['displayQuantity', (book) => book.place(buy(3, '2', { displayQuantity: 1 }))],
  ['needs an ownerId', (book) => book.place(buy(3, '1 @ 101', { selfTradePrevention: 'CANCEL_MAKER' }))],
  ['price must be', (book) => book.amend(1, { price: NaN })],
  ['would pass', (book) => book.amend(1, { quantity: Number.MAX_SAFE_INTEGER })],
])('throws "%s" and changes nothing (%#)', (message, misuse) => {
  const orders = [sell(1, '10 @ 101'), sell(2, '10 @ 101')];
  const book = bookWith(...orders);
  expect(() => misuse(book)).toThrow(message);
  expect([book.orders('BUY'), book.orders('SELL')]).toEqual([[], orders]);
});

import { spawnSync } from 'node:child_process';
import { beforeAll, describe, expect, it } from 'vitest';
import { audit } from '../../bench/chaos/auditor.js';
import { FAULTS } from '../../bench/chaos/faults.js';
import { runFaults } from '../../bench/chaos/run.js';

const TIMEOUT_MS = 300_000;

/** Each of the shape's faults once. */
async function shortRun(shape) {
  const names = FAULTS.filter(({ shapes }) => shapes.includes(shape)).map(({ name }) => name);
  const inflicted = [];
  const result = await runFaults({ shape, faultCount: names.length, seed: 1, onFault: (name) => inflicted.push(name) });
  expect(inflicted.sort()).toEqual(names.sort());
  return result;
}

it('finds nothing wrong after a short fault run of the split shape', { timeout: TIMEOUT_MS }, async ({ skip }) => {
  if (spawnSync('redis-server', ['--version']).error) skip('no redis-server on PATH');
  expect(audit((await shortRun('split')).evidence)).toEqual([]);
});

describe('after a short fault run of a single server, the auditor', () => {
  let evidence, counts;
  beforeAll(async () => void ({ evidence, counts } = await shortRun('single')), TIMEOUT_MS);

  it('finds nothing wrong, though clients were left in doubt and had to resume', () => {
    expect(audit(evidence)).toEqual([]);
    expect(Math.min(counts.OUTCOME_UNKNOWN, counts.resumed)).toBeGreaterThan(0);
  });

  const plusOne = (item, field) => (item[field] = String(Number(item[field]) + 1));
  const ended = ({ seen, final }) =>
    final.orders.find(({ id }) => seen.orders.some((told) => told.id === id && told.status === 'FILLED'));

  it.each([
    ['a lost order', ({ account }) => account.final.orders.pop(), /acknowledged, and is lost/],
    ['an order placed twice', ({ account, order }) => account.final.orders.push({ ...order, id: '0' }), /exists twice/],
    ['an order with a new id', ({ order }) => (order.id = '0'), /changed its id or terms/],
    [
      'an order from nowhere',
      ({ account, order }) => account.final.orders.push({ ...order, clientOrderId: 'x' }),
      /nobody was told/,
    ],
    [
      'a refused order that exists',
      ({ account, order }) => account.seen.refusedIds.push(order.clientOrderId),
      /was refused, and exists/,
    ],
    ['an ended order that is open again', ({ order }) => (order.status = 'OPEN'), /changed since it ended/],
    ['an order that lost a fill', ({ order }) => (order.filledQuantity = '0'), /has lost a fill/],
    ['an order filled unseen', ({ order }) => plusOne(order, 'filledQuantity'), /differs from its fills/],
    ['a trade taken back', ({ market }) => market.final.trades.pop(), /streamed trade \d+ was taken back/],
    ['a trade at another price', ({ market }) => plusOne(market.final.trades[0], 'price'), /trade 1 was taken back/],
    ['a gap in the trades', ({ market }) => market.seen.trades.splice(1, 1), /skipped trade 2/],
    ['a repeated trade', ({ market }) => market.seen.trades.unshift(market.seen.trades[0]), /repeated trade 1/],
    ['a stream that fell silent', ({ account }) => account.seen.fills.pop(), /never gave fill/],
    [
      'a trade without its fills',
      ({ market }) => [market.seen, market.final].map(({ trades }) => plusOne(trades[0], 'quantity')),
      /fills differ from its trades/,
    ],
    [
      'a deposit made twice',
      ({ account }) => account.final.deposits.push(account.final.deposits[0]),
      /deposits are not those/,
    ],
    [
      'a wrong live balance',
      ({ account }) => plusOne(account.final.liveBalances, 'USD'),
      /live balance of USD is off by 1000/,
    ],
    [
      'a balance missing from the ledger',
      ({ account }) => delete account.final.ledgerBalances.GOLD,
      /ledger balance of GOLD is off/,
    ],
    [
      'a level without orders',
      ({ market }) => market.final.asks.push({ price: '500', quantity: '1' }),
      /SELL side differs/,
    ],
    ['a break', ({ reconciliations }) => (reconciliations[0].balanced = false), /found a break/],
    ['a crash', ({ surprises }) => surprises.push('The worker ended by itself.'), /ended by itself/],
  ])('finds %s planted in the evidence', (_, plant, finding) => {
    const forged = structuredClone(evidence);
    const account = forged.accounts.find(ended);
    plant({ ...forged, account, order: ended(account), market: forged.markets[0] });
    expect(audit(forged)).toContainEqual(expect.stringMatching(finding));
  });
});

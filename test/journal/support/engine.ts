// A real engine on a real database, in the test's own process, where it starts in milliseconds.

import { expect } from 'vitest';
import { connectDatabase } from '../../../src/database/connect.js';
import { parseDecimal } from '../../../src/decimal/decimal.js';
import { describe } from '../../../src/exchange/restore.js';
import { History } from '../../../src/history/history.js';
import { Engine } from '../../../src/journal/engine.js';
import { Replica } from '../../../src/journal/replica.js';
import { ADMIN } from '../../exchange/support/venue.js';
import { eventually } from '../../support/api-client.js';
import { cleanUp } from '../../support/clean-up.js';

export const [BUYER, SELLER] = [3, 4];

export async function startEngine(url: string, status = 'active') {
  const database = await connectDatabase(url);
  cleanUp(database.close);
  const warnings: string[] = [];
  const replica = await Replica.load(database.pool, { maxOpenOrders: 0, warn: (text) => warnings.push(text) });
  const history = new History(database);
  const engine = new Engine(database.pool, replica, history, 1000);
  const ended = engine.run().catch((error) => error);
  cleanUp(() => engine.stop());
  const becomes = (wanted) => eventually(() => expect(engine.status).toBe(wanted));
  await becomes(status);

  const run = (kind, fields = {}) => engine.submit({ command: { kind, actor: ADMIN, ...fields } });
  const place = (order) => run('placeOrder', { order });
  const deposit = (accountId, asset, amount, idempotencyKey = asset) =>
    run('deposit', { accountId, asset, amount: parseDecimal(amount), idempotencyKey });

  /** One market, APPLE for USD, and two accounts with funds. */
  async function openMarket() {
    const [tickSize, lotSize, takerCommissionRate] = ['0.01', '1', '0.002'].map((text) => parseDecimal(text));
    const outcomes = await Promise.all([
      run('createAsset', { code: 'APPLE', decimals: 0 }),
      run('createAsset', { code: 'USD', decimals: 2 }),
      run('createMarket', { symbol: 'APPLE', base: 'APPLE', quote: 'USD', tickSize, lotSize, takerCommissionRate }),
      ...[BUYER, SELLER].map((ownerId) => run('openAccount', { ownerId, name: 'Main' })),
      deposit(BUYER, 'USD', '100000'),
      deposit(SELLER, 'APPLE', '1000'),
    ]);
    for (const { kind } of outcomes) expect(kind).toBe('accepted');
  }

  const everything = () => replica.read((state) => [...describe(state)]);
  return {
    ...database,
    engine,
    replica,
    history,
    ended,
    warnings,
    becomes,
    run,
    place,
    deposit,
    openMarket,
    everything,
  };
}

function order(side, accountId, terms, clientOrderId) {
  const [quantity, price] = terms.split(' @ ').map((text) => parseDecimal(text));
  const fixed = { market: 'APPLE', type: 'LIMIT', selfTradePrevention: 'CANCEL_TAKER' };
  return { ...fixed, accountId, side, quantity, price, clientOrderId };
}
export const buy = (terms: string, clientOrderId?: string) => order('BUY', BUYER, terms, clientOrderId);
export const sell = (terms: string, clientOrderId?: string) => order('SELL', SELLER, terms, clientOrderId);

/** Changes the journal as only a failing disk or a careless superuser could. */
export function tamper(pool, statement: string) {
  return pool.query(`ALTER TABLE journal DISABLE TRIGGER USER; ${statement}; ALTER TABLE journal ENABLE TRIGGER USER`);
}

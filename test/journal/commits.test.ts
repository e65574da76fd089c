import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { DatabaseProxy } from '../../bench/chaos/database-proxy.js';
import { connectDatabase } from '../../src/database/connect.js';
import { readCursor } from '../../src/journal/cursors.js';
import { takeSnapshot } from '../../src/journal/recovery.js';
import { appendCommit, headSequence } from '../../src/journal/store.js';
import { eventually } from '../support/api-client.js';
import { cleanUp } from '../support/clean-up.js';
import { freshDatabase, freshDatabaseUrl } from '../support/database.js';
import { buy, BUYER, sell, SELLER, startEngine } from './support/engine.js';

/** An engine with one resting order. `heard` is what its subscribers are told of trades. */
async function behindProxy() {
  const proxy = await DatabaseProxy.open(await freshDatabaseUrl());
  cleanUp(() => proxy.close());
  const exchange = await startEngine(proxy.url);
  await exchange.openMarket();
  await exchange.place(sell('10 @ 101'));
  const heard = [];
  exchange.replica.onCommit(({ entries }) => heard.push(...entries.flat().filter(({ kind }) => kind === 'trade')));
  return { ...exchange, proxy, heard, tradeCount: () => exchange.replica.read((state) => state.lastTradeId) };
}

describe('a commit', () => {
  it('is seen by no answer, read or subscriber before it is durable', async () => {
    const { proxy, place, heard, tradeCount } = await behindProxy();
    const holding = proxy.holdNext('journal');
    const placing = place(buy('4 @ 101'));
    const commit = await holding;
    const reading = tradeCount();

    expect(await Promise.race([placing, reading, sleep(200, 'nothing')])).toBe('nothing');
    expect(heard).toEqual([]);
    commit.release();
    expect([(await placing).kind, await reading, heard.length]).toEqual(['accepted', 1, 1]);
  });

  it.each([
    ['never arrives', 'half', 'accepted'],
    ['is stored, but its answer lost', { delayMs: 0 }, 'repeated'],
  ])('that %s has an unknown outcome, and a retry leads to one trade, told once', async (_, delivery, retried) => {
    const { proxy, place, heard, tradeCount, becomes } = await behindProxy();
    const holding = proxy.holdNext('journal');
    const placing = place(buy('4 @ 101', 'mine')).catch(({ code }) => code);
    const commit = await holding;
    const waiting = [tradeCount(), place(buy('1 @ 101'))].map((answer) => answer.catch(({ code }) => code));
    await commit.cut(delivery);

    expect(await Promise.all([placing, ...waiting])).toEqual(['OUTCOME_UNKNOWN', 'UNAVAILABLE', 'UNAVAILABLE']);
    await becomes('active');
    expect(heard).toHaveLength(retried === 'repeated' ? 1 : 0);
    expect((await place(buy('4 @ 101', 'mine'))).kind).toBe(retried);
    expect(heard).toMatchObject([{ sequence: 1, quantityLots: 4 }]);
    expect(await tradeCount()).toBe(1);
  });

  it('that arrives after its engine has started afresh is turned away', async () => {
    const { proxy, pool, place, engine, heard } = await behindProxy();
    const holding = proxy.holdNext('journal');
    const placing = place(buy('4 @ 101')).catch(({ code }) => code);
    const commit = await holding;
    // Losing the lease's other connection ends the term, while the commit is still on its way.
    await pool.query(`SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_database ON oid = database
      WHERE locktype = 'advisory' AND datname = current_database()`);
    expect(await placing).toBe('OUTCOME_UNKNOWN');
    await eventually(() => expect(engine.epoch).toBe(2));

    await commit.cut({ delayMs: 0 });
    expect([await headSequence(pool), heard]).toEqual([8, []]);
  });

  it('that the database refuses changes nothing, and trading goes on once it takes them again', async () => {
    const { pool, place, heard, everything, becomes } = await behindProxy();
    const before = await everything();
    await pool.query('ALTER TABLE journal ADD CONSTRAINT disk_full CHECK (false) NOT VALID');
    await expect(place(buy('4 @ 101'))).rejects.toMatchObject({ code: 'OUTCOME_UNKNOWN' });
    await pool.query('ALTER TABLE journal DROP CONSTRAINT disk_full');

    await becomes('active');
    expect([await everything(), heard]).toEqual([before, []]);
    expect((await place(buy('4 @ 101'))).kind).toBe('accepted');
  });
});

describe('the fence', () => {
  const commit = { firstSequence: 1, lastSequence: 1, timeMs: 0, entries: [[]] };

  it('turns away a commit that was waiting while the epoch changed', async () => {
    const { pool } = await freshDatabase();
    const successor = await pool.connect();
    await successor.query('BEGIN; UPDATE engine_lease SET epoch = 1');
    const appending = appendCommit(pool, 0, commit);
    expect(await Promise.race([appending, sleep(100, 'waits')])).toBe('waits');
    await successor.query('COMMIT').finally(() => successor.release());

    expect([await appending, await headSequence(pool)]).toEqual([false, 0]);
    expect([await appendCommit(pool, 1, commit), await headSequence(pool)]).toEqual([true, 1]);
  });

  it.each([
    ['an order', 'placeOrder', { order: buy('1 @ 101') }],
    ['a cancellation that finds nothing', 'cancelAllOrders', { accountId: BUYER }],
    ['a refusal', 'placeOrder', { order: buy('1000000 @ 101') }],
  ])('keeps an engine that has not noticed its successor from answering %s', async (_, kind, fields) => {
    const { pool, run, openMarket } = await startEngine(await freshDatabaseUrl());
    await openMarket();
    await pool.query('UPDATE engine_lease SET epoch = epoch + 1');
    await expect(run(kind, fields)).rejects.toHaveProperty('code');
    expect(await headSequence(pool)).toBe(7);
  });

  it('leaves a second engine following, until the first stops', async () => {
    const url = await freshDatabaseUrl();
    const [first, second] = [await startEngine(url), await startEngine(url, 'standby')];
    await first.openMarket();
    await expect(second.place(sell('1 @ 101'))).rejects.toMatchObject({ code: 'UNAVAILABLE' });

    const accepted = first.place(sell('1 @ 101', 'last'));
    await first.engine.stop();
    expect((await accepted).kind).toBe('accepted');
    await second.becomes('active');
    expect(await second.place(sell('1 @ 101', 'last'))).toEqual({ kind: 'repeated', subjectIds: [1] });
  });
});

describe('a client order id or idempotency key, with no worker running,', () => {
  async function expectRecognised({ place, deposit, run, everything }) {
    const before = await everything();
    expect(await place(buy('4 @ 101', 'filled'))).toEqual({ kind: 'repeated', subjectIds: [2] });
    expect(await deposit(SELLER, 'APPLE', '1000')).toEqual({ kind: 'repeated', subjectIds: [2] });
    for (const outcome of [await place(buy('5 @ 101', 'filled')), await deposit(SELLER, 'APPLE', '7')]) {
      expect(outcome.refusal.code).toBe('IDEMPOTENCY_CONFLICT');
    }
    expect((await run('cancelAllOrders', { accountId: BUYER })).events).toEqual([]);
    expect(await everything()).toEqual(before);
  }

  async function withFilledOrder(url) {
    const exchange = await startEngine(url);
    await exchange.openMarket();
    await exchange.place(sell('10 @ 101'));
    const twins = await Promise.all([1, 2].map(() => exchange.place(buy('4 @ 101', 'filled'))));
    expect(twins.map(({ kind }) => kind)).toEqual(['accepted', 'repeated']);
    return exchange;
  }

  it('is recognised after a restart, also while a paused process has the history locked', async () => {
    const url = await freshDatabaseUrl();
    const { engine, pool, history } = await withFilledOrder(url);
    await engine.stop();
    // The deposit's key is then in the history, and the order's id in the journal alone.
    await history.catchUp(7);
    const paused = await pool.connect();
    await paused.query('BEGIN; SELECT FROM cursors FOR UPDATE');
    await expectRecognised(await startEngine(url));
    await paused.query('COMMIT').finally(() => paused.release());
  });

  it('is recognised all the while that it moves from memory to the database', async () => {
    const exchange = await withFilledOrder(await freshDatabaseUrl());
    const { findClaims } = exchange.history;
    let isFromDatabase = false;
    exchange.history.findClaims = (keys) => ((isFromDatabase = true), findClaims.call(exchange.history, keys));
    while (!isFromDatabase) await expectRecognised(exchange).then(() => sleep(20));
    await expectRecognised(exchange);
  });

  it('is looked for in the database only when it is not the highest that its account has used', async () => {
    const { openMarket, place, history } = await startEngine(await freshDatabaseUrl());
    await openMarket();
    const findClaims = vi.spyOn(history, 'findClaims');
    for (const id of ['8', '9', '10', '12', '11']) expect((await place(buy('1 @ 1', id))).kind).toBe('accepted');
    expect((await place(sell('1 @ 2', '1'))).kind).toBe('accepted');
    expect(findClaims.mock.calls).toMatchObject([[[{ accountId: BUYER, key: '11' }]]]);
  });

  it('is recognised behind a higher one of the same batch', async () => {
    const { openMarket, place } = await startEngine(await freshDatabaseUrl());
    await openMarket();
    const outcomes = await Promise.all(['a', 'c', 'b', 'a', 'b', 'c'].map((id) => place(buy('1 @ 1', id))));
    expect(outcomes.map(({ subjectIds }) => subjectIds?.[0] ?? 'new')).toEqual(['new', 'new', 'new', 1, 3, 2]);
  });

  it.each([
    ['the journal', async () => {}],
    ['a snapshot', (pool) => takeSnapshot(pool, expect.unreachable)],
  ])('is recognised after a start from %s, though its order never rested', async (_, prepare) => {
    const url = await freshDatabaseUrl();
    const { engine, pool, history, replica } = await withFilledOrder(url);
    await engine.stop();
    await history.catchUp(replica.sequence);
    await prepare(pool);
    await expectRecognised(await startEngine(url));
  });
});

it('raises no alarm when only the answers to writing the history are lost', async () => {
  const { proxy, engine, history, place, url } = await behindProxy();
  await place(buy('4 @ 101'));
  await engine.stop();
  const { pool, close } = await connectDatabase(url);
  cleanUp(close);

  const cutting = proxy.holdNext('transaction').then(async (first) => {
    const second = proxy.holdNext('transaction');
    await first.cut('half');
    await (await second).cut({ delayMs: 0 });
  });
  await Promise.all([cutting, expect(history.catchUp(9)).rejects.toThrow(/Connection terminated/)]);
  expect((await readCursor(pool, 'history')).alarm).toBeNull();
});

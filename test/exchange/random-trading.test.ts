import assert from 'node:assert/strict';
import { expect, it } from 'vitest';
import { advanceTime, closingEvents, execute } from '../../src/exchange/exchange.js';
import { previewOrder } from '../../src/exchange/orders/preview.js';
import { Refusal } from '../../src/exchange/refusal.js';
import { apply, describe } from '../../src/exchange/restore.js';
import { State } from '../../src/exchange/state.js';
import { queueOf } from './support/naive-book.js';
import { QUOTE } from './support/naive-exchange.js';
import { commandFor, lots, MARKETS, newNaiveExchange, OWNERS, randomActions, ticks } from './support/random-actions.js';
import { ADMIN, restored } from './support/venue.js';

const SEEDS = Number(process.env.TEST_SEEDS ?? 24);
const ACTIONS_A_SEED = 500;
const ACTIONS_BETWEEN_RESTARTS = 50;

function openExchange() {
  const state = new State(0);
  const run = (command) => assert.ok(Array.isArray(execute(state, { actor: ADMIN, ...command })));
  run({ kind: 'createAsset', code: QUOTE, decimals: 2 });
  for (const base of MARKETS) {
    run({ kind: 'createAsset', code: base, decimals: 1 });
    run({ kind: 'createMarket', symbol: base, base, quote: QUOTE, tickSize: ticks(1), lotSize: lots(1) });
  }
  for (const ownerId of Object.values(OWNERS)) run({ kind: 'openAccount', ownerId, name: 'Main' });
  return state;
}

/** One action as one commit. */
function commit(state, command, timeMs) {
  const overdue = advanceTime(state, timeMs);
  const outcome = command ? execute(state, command) : [];
  const refusal = outcome instanceof Refusal ? outcome : null;
  return { refusal, events: [...overdue, ...(refusal ? [] : outcome), ...closingEvents(state)] };
}

/** A snapshot, and the one order of things that a snapshot does not list. */
const everythingIn = (state) => [
  ...describe(state),
  ...[...state.accounts.values()].map((account) => [...account.openOrders()].map(({ id }) => id)),
];
const ofKind = (events, wanted) => events.filter(({ kind }) => kind === wanted);

function checkSameOutcome({ refusal, events }, reasonsToRefuse, naive) {
  if (refusal) assert.ok(reasonsToRefuse.includes(refusal.code), `${refusal.message} Expected: ${reasonsToRefuse}`);
  else assert.deepEqual(reasonsToRefuse, []);
  const trades = ofKind(events, 'trade').map(({ maker, taker, quantityLots, priceTicks }) => [
    ...[maker.orderId, taker.orderId, quantityLots, priceTicks],
    ...[Number(maker.commissionUnits), Number(taker.commissionUnits)],
  ]);
  assert.deepEqual(trades, naive.trades.splice(0));
  const endings = ofKind(events, 'order').flatMap(({ id, endReason }) => (endReason ? [[id, endReason]] : []));
  assert.deepEqual(endings, naive.endings.splice(0));
}

function checkSameQueues(state, naive) {
  for (const [symbol, { book, stops }] of state.markets) {
    for (const [side, waiting] of Object.entries({ BUY: stops.buys, SELL: stops.sells })) {
      assert.deepEqual(
        [...book.side(side)].map((order) => `${order.id}: ${order.shownLots}/${order.openLots} @ ${order.priceTicks}`),
        queueOf(naive.orders, symbol, side).map(({ id, shown, open, price }) => `${id}: ${shown}/${open} @ ${price}`),
      );
      assert.deepEqual(
        [...waiting].map(({ id, details, openLots }) => `${id}: ${openLots} at ${details.stopTicks}`),
        naive.stopsOf(symbol, side).map(({ id, stop, open }) => `${id}: ${open} at ${stop}`),
      );
    }
  }
  assert.equal(state.orders.size, naive.orders.length);
}

function checkMoney(state, naive) {
  for (const asset of state.assets.keys()) {
    let sum = 0n;
    for (const account of state.accounts.values()) {
      const { total = 0n, held = 0n } = account.balances.get(asset) ?? {};
      assert.equal(Number(total), naive.total(account.id, asset), `${asset} of account ${account.id}`);
      assert.equal(Number(held), naive.held(account.id, asset), `held ${asset} of account ${account.id}`);
      assert.ok(account === state.external || (held >= 0n && total >= held), `account ${account.id} is overdrawn`);
      sum += total;
    }
    assert.equal(sum, 0n);
  }
}

/** `published` is the book as someone who reads only depth events has it. */
function checkLevels(state, published, events) {
  for (const { market, updateId, bids, asks } of ofKind(events, 'depth')) {
    assert.equal(updateId, ++published[market].updateId);
    for (const [side, levels] of Object.entries({ BUY: bids, SELL: asks })) {
      for (const [index, price] of levels.priceTicks.entries()) {
        const quantity = levels.shownLots[index];
        if (quantity === 0) published[market][side].delete(price);
        else published[market][side].set(price, quantity);
      }
    }
  }
  for (const [symbol, { book }] of state.markets) {
    assert.ok((book.bids.best?.key ?? 0) < (book.asks.best?.key ?? Infinity), 'the book is crossed');
    for (const side of ['BUY', 'SELL']) {
      const orders = [...book.side(side)];
      const shown = new Map();
      for (let level = book.side(side).best; level; level = level.worse) {
        const sum = (field) => orders.reduce((lots, order) => lots + (order.level === level ? order[field] : 0), 0);
        assert.deepEqual([level.shownLots, level.openLots], [sum('shownLots'), sum('openLots')]);
        shown.set(level.key, level.shownLots);
      }
      assert.deepEqual(published[symbol][side], shown);
    }
  }
}

function checkPreview({ estimate, refusal }, outcome, orderId) {
  assert.deepEqual(refusal, outcome.refusal);
  const own = ofKind(outcome.events, 'order').findLast(({ id }) => id === orderId);
  // A stop is priced again as it runs, and stops that an order triggers may trade with what is left of it.
  if (refusal || own.endReason === 'INSUFFICIENT_FUNDS') return;
  const taken = ofKind(outcome.events, 'trade').filter(({ taker }) => taker.orderId === orderId);
  const sum = (amountOf) => taken.reduce((total, trade) => total + BigInt(amountOf(trade)), 0n);
  assert.deepEqual(
    [BigInt(estimate.immediateLots), estimate.immediateValueUnits],
    [sum((trade) => trade.quantityLots), sum((trade) => trade.valueUnits)],
  );
  if (estimate.valueUnits !== estimate.immediateValueUnits) return;
  const commissionUnits = sum(({ taker }) => taker.commissionUnits);
  assert.equal(estimate.commissionUnits, commissionUnits);
}

function play(seed, seen) {
  const naive = newNaiveExchange();
  const actions = randomActions(seed, naive);
  const state = openExchange();
  const published = Object.fromEntries(MARKETS.map((name) => [name, { updateId: 0, BUY: new Map(), SELL: new Map() }]));
  let replica = restored(state);
  let twins = [];
  let before = everythingIn(state);

  for (let step = 1; step <= ACTIONS_A_SEED; step++) {
    const action = actions.opening.shift() ?? actions.next();
    const command = commandFor(action);
    try {
      const seesAll =
        action.kind === 'place' && naive.orders.every((each) => !each.isResting || each.shown === each.open);
      const preview = seesAll && previewOrder(state, ADMIN, command.order);
      const reasonsToRefuse = naive[action.kind](action);
      const outcome = commit(state, command, naive.now);
      const after = everythingIn(state);
      checkSameOutcome(outcome, reasonsToRefuse, naive);
      checkSameQueues(state, naive);
      checkMoney(state, naive);
      checkLevels(state, published, outcome.events);
      if (preview) checkPreview(preview, outcome, state.lastOrderId);
      if (outcome.refusal) assert.deepEqual([outcome.events, after], [[], before]);

      for (const event of outcome.events) apply(replica, event);
      if (!outcome.refusal) assert.deepEqual(everythingIn(replica), after);
      for (const twin of twins) assert.deepEqual(commit(twin, command, naive.now), outcome);
      if (step % ACTIONS_BETWEEN_RESTARTS === 0) {
        twins = [replica, restored(state)];
        replica = restored(state);
        assert.deepEqual(everythingIn(replica), after);
      }
      before = after;
      if (outcome.refusal) seen.refusals.add(outcome.refusal.code);
      for (const { endReason } of outcome.events) if (endReason) seen.endReasons.add(endReason);
    } catch (error) {
      error.message = `Seed ${seed}, step ${step}, ${JSON.stringify(action)}\n${error.message}`;
      throw error;
    }
  }
}

it('agrees with a naive exchange, its replica and its snapshots after every random command', { timeout: 0 }, () => {
  const seen = { endReasons: new Set(), refusals: new Set() };
  for (let seed = 1; seed <= SEEDS; seed++) play(seed, seen);

  // LEVEL_FULL and TOO_MANY_TRADES take very large orders, and have tests of their own.
  const endReasons = `FILLED EXPIRED REQUESTED CANCEL_ALL DEAD_MAN_SWITCH DISCONNECTED ACCOUNT_FROZEN LINKED_ORDER
    IMMEDIATE_OR_CANCEL FILL_OR_KILL NO_LIQUIDITY SLIPPAGE_LIMIT PRICE_BAND SELF_TRADE POST_ONLY_WOULD_TRADE
    INSUFFICIENT_FUNDS BELOW_SMALLEST_EXECUTION WOULD_CROSS_LARGER_ORDER`;
  const refusals = `INVALID_INPUT NOT_FOUND INSUFFICIENT_FUNDS ORDER_NOT_OPEN MARKET_NOT_OPEN OUTSIDE_MARKET_LIMITS
    POST_ONLY_WOULD_TRADE ACCOUNT_FROZEN`;
  expect(seen).toEqual({ endReasons: new Set(endReasons.split(/\s+/)), refusals: new Set(refusals.split(/\s+/)) });
});

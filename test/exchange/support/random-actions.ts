// Random actions in the naive exchange's terms, and the real commands that say the same.

import { seededRandom } from '../../support/random.js';
import { queueOf } from './naive-book.js';
import { NaiveExchange, QUOTE, UNITS_PER_TICK_LOT } from './naive-exchange.js';
import { ADMIN } from './venue.js';

export const MARKETS = ['GOLD', 'SALT'];
/** The first two accounts have one owner, and so have the next two. */
export const OWNERS = { 3: 1, 4: 1, 5: 2, 6: 2, 7: 3, 8: 4 };
const ACCOUNTS = Object.keys(OWNERS).map(Number);
const SIDES = ['BUY', 'SELL'];
const PREVENTIONS = ['NONE', 'CANCEL_TAKER', 'CANCEL_MAKER', 'CANCEL_BOTH', 'DECREMENT'];
const RATES = [
  { maker: 0, taker: 0 },
  { maker: 1, taker: 3 },
  { maker: -7, taker: 7 },
  { maker: -30, taker: 45 },
  { maker: 25, taker: 2 },
];

export function newNaiveExchange() {
  const market = () => ({ state: 'OPEN', last: null, rates: RATES[0], goldRates: RATES[0] });
  const accounts = ACCOUNTS.map((id) => [id, { owner: OWNERS[id], tier: null, deadline: null }]);
  return new NaiveExchange(Object.fromEntries(MARKETS.map((name) => [name, market()])), Object.fromEntries(accounts));
}

export function randomActions(seed: number, naive: NaiveExchange) {
  const { between, chance, pick } = seededRandom(seed);
  const sometimes = (probability, make) => (chance(probability) ? make() : undefined);
  const account = () => pick(ACCOUNTS);
  const market = () => MARKETS[chance(0.85) ? 0 : 1];
  const middle = pick([9, 40, 100]);
  // Each run leans its own way, so that features that are rare in one meet often in another.
  const often = { fee: pick([0.05, 0.5]), postOnly: pick([0.05, 0.35]), display: pick([0.1, 0.4]) };
  const wealth = pick([30, 150]);
  const price = (side) => middle + (side === 'BUY' ? between(-6, 3) : between(-3, 6));
  const funds = (asset) => ({ asset, amount: between(1, asset === QUOTE ? middle * wealth : 100) });
  const anyFunds = () => ({ account: account(), ...funds(pick([QUOTE, market()])) });
  const orderId = () => (naive.orders.length > 0 && chance(0.95) ? pick(naive.orders).id : between(1, 1000));

  function order(type, given = {}) {
    const hasLimit = type.endsWith('LIMIT');
    const isStop = type.startsWith('STOP');
    const { side = pick(SIDES), timeInForce = hasLimit && chance(0.8) ? 'GTC' : pick(['IOC', 'FOK']) } = given;
    const quoteAmount = sometimes(hasLimit ? 0 : 0.4, () => between(1, middle * 50));
    const quantity = quoteAmount ? undefined : between(1, pick([4, 12, 25]));
    const trail = sometimes(isStop ? 0.35 : 0, () => between(1, 5));
    const display = sometimes(timeInForce === 'GTC' ? often.display : 0, () => between(1, Math.ceil(quantity / 2)));
    return {
      ...{ type, side, timeInForce, quantity, quoteAmount, trail, account: account(), market: market() },
      prevention: pick(PREVENTIONS),
      price: hasLimit ? price(side) : undefined,
      stop: sometimes(isStop ? (trail ? 0.3 : 1) : 0, () => price(side === 'BUY' ? 'SELL' : 'BUY')),
      slippage: sometimes(hasLimit ? 0 : 0.35, () => between(0, Math.floor(4000 / middle))),
      display,
      postOnly: timeInForce === 'GTC' && chance(often.postOnly),
      fee: sometimes(display && chance(0.9) ? 0 : often.fee, () =>
        between(1, Math.ceil((quantity ?? 6) * middle * 3.2)),
      ),
      expires: sometimes(0.15, () => naive.now + between(1, 60)),
      session: sometimes(0.1, () => pick(['a', 'b'])),
      ...given,
    };
  }

  /** Leaves a budget that pays for no more at the best bid, but may at the next. */
  function sellPastBestBid() {
    const bids = queueOf(naive.orders, MARKETS[0], 'BUY').filter((bid, _, [best]) => bid.price === best.price);
    const tickLots = bids.reduce((sum, bid) => sum + bid.open * bid.price, (bids[0]?.price ?? middle) - 1);
    const size = { quantity: undefined, quoteAmount: tickLots * UNITS_PER_TICK_LOT };
    return { kind: 'place', order: order('MARKET', { market: MARKETS[0], side: 'SELL', ...size }) };
  }

  function pair() {
    const shared = { account: account(), market: market(), side: pick(SIDES) };
    const limit = order('LIMIT', { ...shared, timeInForce: 'GTC' });
    return { kind: 'pair', limit, stop: order(pick(['STOP_LIMIT', 'STOP_MARKET']), shared) };
  }

  function amend() {
    const stop = sometimes(0.15, () => price(pick(SIDES)));
    const newPrice = sometimes(0.5, () => price(pick(SIDES)));
    const quantity = sometimes(stop || newPrice ? 0.4 : 1, () => between(1, 16));
    return { kind: 'amend', id: orderId(), price: newPrice, quantity, stop };
  }

  function setRules() {
    const rules = {
      state: chance(0.85) ? 'OPEN' : pick(['POST_ONLY', 'POST_ONLY', 'CANCEL_ONLY', 'HALTED']),
      rates: pick(RATES),
      goldRates: pick(RATES),
      band: sometimes(0.3, () => between(Math.ceil(2000 / middle), Math.ceil(6000 / middle))),
      minLots: sometimes(0.1, () => 2),
      maxLots: sometimes(0.1, () => 15),
      minValue: sometimes(0.1, () => middle * 7),
    };
    return { kind: 'setRules', market: market(), rules };
  }

  /** Leaves an account with a waiting stop nothing beyond what it holds. */
  function drain() {
    const stop = naive.orders.findLast(({ type, side }) => type === 'STOP_MARKET' && side === 'BUY');
    const from = stop?.account ?? account();
    const amount = Math.max(1, naive.total(from, QUOTE) - naive.held(from, QUOTE));
    return { kind: 'send', account: from, to: account(), asset: QUOTE, amount };
  }

  function decide() {
    if (naive.withdrawals.length === 0) return { kind: 'send', ...anyFunds() };
    return { kind: 'decide', id: pick(naive.withdrawals).id, isApproved: chance(0.5) };
  }

  const someOrders = () => ({ market: sometimes(0.5, market), side: sometimes(0.5, () => pick(SIDES)) });
  const weighted = [
    [80, () => ({ kind: 'place', order: order('LIMIT') })],
    [16, () => ({ kind: 'place', order: order('MARKET') })],
    [24, () => ({ kind: 'place', order: order(pick(['STOP_LIMIT', 'STOP_MARKET'])) })],
    [2, sellPastBestBid],
    // It holds next to nothing and is triggered at once, so the account often cannot pay.
    [2, () => ({ kind: 'place', order: order('STOP_MARKET', { side: 'BUY', stop: 1 }) })],
    [14, pair],
    [24, amend],
    [6, () => ({ kind: 'cancel', id: orderId() })],
    [6, () => ({ kind: 'wait', ms: between(1, 15) })],
    [5, setRules],
    [6, () => ({ kind: 'deposit', ...anyFunds() })],
    [2, () => ({ kind: 'send', to: account(), ...anyFunds() })],
    [3, drain],
    [3, decide],
    [1, () => ({ kind: 'cancelAll', account: account(), ...someOrders() })],
    [1, () => ({ kind: 'endSession', session: pick(['a', 'b']) })],
    [1, () => ({ kind: 'arm', account: account(), timeout: pick([0, 10, 40]) })],
    [2, () => ({ kind: 'setTier', account: account(), tier: pick(['gold', 'unlisted', null]) })],
    [2, () => ({ kind: 'freeze', account: pick([7, 8]), isFrozen: chance(0.2) })],
  ].flatMap(([weight, make]) => Array(weight).fill(make));

  const deposits = ACCOUNTS.flatMap((id) =>
    [QUOTE, QUOTE, QUOTE, ...MARKETS, ...MARKETS].map((asset) => ({ kind: 'deposit', account: id, ...funds(asset) })),
  );
  return { opening: [...deposits, setRules()], next: () => pick(weighted)() };
}

const scaled = (factor, scale) => (count) => (count === undefined ? null : { units: BigInt(count * factor), scale });
export const [ticks, lots, cents, thousandths] = [scaled(15, 2), scaled(2, 1), scaled(1, 2), scaled(1, 3)];
const ratesOf = ({ maker, taker }) => ({
  makerCommissionRate: thousandths(maker),
  takerCommissionRate: thousandths(taker),
});

function requestOf(order) {
  const { market, side, type, timeInForce, postOnly } = order;
  return {
    ...{ market, side, type, timeInForce, postOnly },
    accountId: order.account,
    selfTradePrevention: order.prevention,
    price: ticks(order.price),
    quantity: lots(order.quantity),
    quoteAmount: cents(order.quoteAmount),
    stopPrice: ticks(order.stop),
    trailingOffset: ticks(order.trail),
    displayQuantity: lots(order.display),
    maxSlippage: thousandths(order.slippage),
    individualCommission: cents(order.fee),
    expiresAtMs: order.expires,
    sessionId: order.session,
  };
}

function movementOf({ account, asset, amount }) {
  return { accountId: account, asset, amount: { units: BigInt(amount), scale: asset === QUOTE ? 2 : 1 } };
}

const COMMANDS = {
  place: ({ order }) => ({ kind: 'placeOrder', order: requestOf(order) }),
  pair: ({ limit, stop }) => ({ kind: 'placeOcoOrders', limit: requestOf(limit), stop: requestOf(stop) }),
  amend: ({ id, price, quantity, stop }) => ({
    ...{ kind: 'amendOrder', orderId: id },
    ...{ price: ticks(price), quantity: lots(quantity), stopPrice: ticks(stop) },
  }),
  cancel: ({ id }) => ({ kind: 'cancelOrder', orderId: id }),
  cancelAll: ({ account, market, side }) => ({ kind: 'cancelAllOrders', accountId: account, market, side }),
  endSession: ({ session }) => ({ kind: 'endSession', sessionId: session }),
  arm: ({ account, timeout }) => ({ kind: 'cancelAllAfter', accountId: account, timeoutMs: timeout }),
  setTier: ({ account, tier }) => ({ kind: 'setAccountTier', accountId: account, tier }),
  freeze: ({ account, isFrozen }) => ({ kind: 'setAccountFrozen', accountId: account, isFrozen }),
  deposit: (action) => ({ kind: 'deposit', ...movementOf(action) }),
  send: (action) => ({
    kind: action.to ? 'transfer' : 'requestWithdrawal',
    toAccountId: action.to,
    ...movementOf(action),
  }),
  decide: ({ id, isApproved }) => ({ kind: 'decideWithdrawal', movementId: id, isApproved }),
  setRules: ({ market, rules }) => ({
    ...{ kind: 'updateMarket', symbol: market, state: rules.state, ...ratesOf(rules.rates) },
    commissionTiers: [{ tier: 'gold', ...ratesOf(rules.goldRates) }],
    priceBand: thousandths(rules.band),
    minQuantity: lots(rules.minLots),
    maxQuantity: lots(rules.maxLots),
    minValue: cents(rules.minValue),
  }),
};

/** Null for the passing of time, which is no command. */
export function commandFor(action) {
  return action.kind === 'wait' ? null : { actor: ADMIN, ...COMMANDS[action.kind](action) };
}

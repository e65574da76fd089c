// Holds what clients were told against what the exchange says in the end. It shares no code with the exchange.

import { isDeepStrictEqual } from 'node:util';
import { type AccountEvidence, DECIMALS, type Evidence, type MarketEvidence, type Order, QUOTE } from './evidence.js';

type Findings = Generator<string>;

/** One sentence for each broken promise. */
export function audit({ accounts, markets, reconciliations, surprises }: Evidence): string[] {
  const findings = [...surprises];
  for (const account of accounts) {
    const { id, seen, final } = account;
    const checks = [auditOrders(account), auditStream('fill', seen.fills, final.fills), auditMoney(account)];
    for (const check of checks) for (const finding of check) findings.push(`Account ${id}: ${finding}`);
  }
  for (const market of markets) {
    const { symbol, seen, final } = market;
    const checks = [auditStream('trade', seen.trades, final.trades), auditMarket(market, accounts)];
    for (const check of checks) for (const finding of check) findings.push(`Market ${symbol}: ${finding}`);
  }
  for (const { id, balanced } of reconciliations) if (!balanced) findings.push(`Reconciliation ${id} found a break.`);
  return findings;
}

function* auditOrders({ seen, final }: AccountEvidence): Findings {
  const stored = new Map<string, Order>();
  const answered = new Set(seen.orders.map(({ clientOrderId }) => clientOrderId));
  const filled = sumBy(seen.fills, ({ order }) => order.id);
  for (const order of final.orders) {
    const name = order.clientOrderId;
    if (stored.has(name)) yield `order ${name} exists twice.`;
    stored.set(name, order);
    if (seen.refusedIds.includes(name)) yield `order ${name} was refused, and exists.`;
    else if (!answered.has(name)) yield `order ${name} exists, and nobody was told.`;
    if (Number(order.filledQuantity) !== (filled.get(order.id) ?? 0)) yield `order ${name} differs from its fills.`;
  }

  for (const told of seen.orders) {
    const name = told.clientOrderId;
    const order = stored.get(name);
    if (order === undefined) yield `order ${name} was acknowledged, and is lost.`;
    else if (!isDeepStrictEqual(termsOf(order), termsOf(told))) yield `order ${name} has changed its id or terms.`;
    else if (Number(order.filledQuantity) < Number(told.filledQuantity)) yield `order ${name} has lost a fill.`;
    else if (!isOpen(told) && !isDeepStrictEqual(order, told)) yield `order ${name} has changed since it ended.`;
  }
}

function* auditStream<Item extends { sequence: number }>(noun: string, seen: Item[], final: Item[]): Findings {
  const stored = new Map(final.map((item) => [item.sequence, item]));
  let last = 0;
  for (const item of seen) {
    if (item.sequence <= last) yield `the stream repeated ${noun} ${item.sequence}.`;
    if (item.sequence > last + 1) yield `the stream skipped ${noun} ${last + 1}.`;
    if (!isDeepStrictEqual(stored.get(item.sequence), item)) yield `streamed ${noun} ${item.sequence} was taken back.`;
    last = item.sequence;
  }
  if (last < final.length) yield `the stream never gave ${noun} ${last + 1}.`;
}

/** Works each balance out from the deposits and fills that the client saw. */
function* auditMoney({ seen, final }: AccountEvidence): Findings {
  const expected = new Map<string, number>();
  const add = (asset: string, units: number): unknown => expected.set(asset, (expected.get(asset) ?? 0) + units);
  for (const { asset, amount } of seen.deposits) add(asset.code, unitsOf(amount));
  for (const { order, price, quantity, commission } of seen.fills) {
    const bought = (order.side === 'BUY' ? 1 : -1) * Number(quantity);
    add(order.market.symbol, bought * unitsOf('1'));
    add(QUOTE, -bought * unitsOf(price) - unitsOf(commission));
  }

  if (!isDeepStrictEqual(seen.deposits, final.deposits)) yield 'its deposits are not those that were acknowledged.';
  for (const [kind, balances] of Object.entries({ live: final.liveBalances, ledger: final.ledgerBalances })) {
    for (const asset of new Set([...expected.keys(), ...Object.keys(balances)])) {
      const offUnits = unitsOf(balances[asset] ?? '0') - (expected.get(asset) ?? 0);
      if (offUnits !== 0) yield `its ${kind} balance of ${asset} is off by ${offUnits} units.`;
    }
  }
}

function* auditMarket({ symbol, seen, final }: MarketEvidence, accounts: readonly AccountEvidence[]): Findings {
  const traded = sumBy(seen.trades, ({ price }) => price);
  for (const [side, levels] of Object.entries({ BUY: final.bids, SELL: final.asks })) {
    const belongs = (order: Pick<Order, 'side' | 'market'>): boolean =>
      order.side === side && order.market.symbol === symbol;
    const fills = accounts.flatMap((account) => account.seen.fills.filter(({ order }) => belongs(order)));
    if (
      !isDeepStrictEqual(
        sumBy(fills, ({ price }) => price),
        traded,
      )
    )
      yield `its ${side} fills differ from its trades.`;

    const resting = accounts
      .flatMap((account) => account.final.orders.filter((order) => belongs(order) && isOpen(order)))
      .map(({ price, quantity, filledQuantity }) => ({ price, quantity: Number(quantity) - Number(filledQuantity) }));
    if (
      !isDeepStrictEqual(
        sumBy(resting, ({ price }) => price),
        sumBy(levels, ({ price }) => price),
      )
    ) {
      yield `its ${side} side differs from the open orders.`;
    }
  }
}

/** Quantities are whole numbers. */
function sumBy<Item extends { quantity: string | number }>(
  items: readonly Item[],
  keyOf: (item: Item) => string,
): Map<string, number> {
  const sums = new Map<string, number>();
  for (const item of items) sums.set(keyOf(item), (sums.get(keyOf(item)) ?? 0) + Number(item.quantity));
  return sums;
}

/** Exact, since the run's amounts have far fewer digits than a number holds. */
function unitsOf(amount: string): number {
  return Math.round(Number(amount) * 10 ** DECIMALS);
}

function termsOf({ id, market, side, price, quantity }: Order): unknown[] {
  return [id, market.symbol, side, price, quantity];
}

function isOpen({ status }: Order): boolean {
  return status === 'OPEN' || status === 'PARTIALLY_FILLED';
}

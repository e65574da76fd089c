// Writes the journal's events to the tables that the API lists. It copies, and computes nothing but candles.

import type pg from 'pg';
import { BulkTable, overwrite } from '../database/bulk.js';
import type * as events from '../exchange/events.js';
import type { Projection } from '../journal/cursors.js';
import type { Commit } from '../journal/format.js';
import { toJson } from '../journal/json.js';
import { forEachEvent } from '../journal/store.js';
import { writeCandles } from './candles.js';

interface Sequenced<Event> {
  readonly event: Event;
  readonly sequence: number;
  readonly timeMs: number;
}

const assets = new BulkTable<events.AssetEvent>('assets', {
  code: ['text', (asset) => asset.code],
  decimals: ['int', (asset) => asset.decimals],
});

const markets = new BulkTable<events.MarketEvent>(
  'markets',
  {
    symbol: ['text', (market) => market.symbol],
    base: ['text', (market) => market.base],
    quote: ['text', (market) => market.quote],
  },
  'ON CONFLICT DO NOTHING',
);

const accounts = new BulkTable<events.AccountEvent>(
  'accounts',
  {
    id: ['int', (account) => account.id],
    owner_id: ['int', (account) => account.ownerId],
    name: ['text', (account) => account.name],
  },
  overwrite('id', ['owner_id', 'name']),
);

const orders = new BulkTable<events.OrderEvent>(
  'orders',
  {
    id: ['bigint', (order) => order.id],
    account_id: ['int', (order) => order.accountId],
    market: ['text', (order) => order.market],
    side: ['text', (order) => order.side],
    type: ['text', (order) => order.type],
    time_in_force: ['text', (order) => order.timeInForce],
    self_trade_prevention: ['text', (order) => order.selfTradePrevention],
    client_order_id: ['text', (order) => order.clientOrderId],
    created_at: ['milliseconds', (order) => order.createdAtMs],
    maker_rate: ['int', (order) => Number(order.rates.maker)],
    taker_rate: ['int', (order) => Number(order.rates.taker)],
    details: ['jsonb', (order) => order.details && JSON.stringify(toJson(order.details))],
    status: ['text', (order) => order.status],
    end_reason: ['text', (order) => order.endReason],
    price_ticks: ['bigint', (order) => order.priceTicks],
    open_lots: ['bigint', (order) => order.openLots],
    filled_lots: ['bigint', (order) => order.filledLots],
    filled_value_units: ['numeric', (order) => order.filledValueUnits],
    accrued_commission: ['numeric', (order) => order.accruedCommission],
    held_units: ['numeric', (order) => order.heldUnits],
  },
  overwrite('id', [
    ...['details', 'status', 'end_reason', 'price_ticks', 'open_lots', 'filled_lots'],
    ...['filled_value_units', 'accrued_commission', 'held_units'],
  ]),
);

const trades = new BulkTable<Sequenced<events.TradeEvent>>('trades', {
  id: ['bigint', ({ event }) => event.id],
  journal_sequence: ['bigint', ({ sequence }) => sequence],
  market: ['text', ({ event }) => event.market],
  sequence: ['bigint', ({ event }) => event.sequence],
  executed_at: ['milliseconds', ({ event }) => event.executedAtMs],
  taker_side: ['text', ({ event }) => event.takerSide],
  base: ['text', ({ event }) => event.base],
  quote: ['text', ({ event }) => event.quote],
  price_ticks: ['bigint', ({ event }) => event.priceTicks],
  quantity_lots: ['bigint', ({ event }) => event.quantityLots],
  quantity_units: ['numeric', ({ event }) => event.quantityUnits],
  value_units: ['numeric', ({ event }) => event.valueUnits],
  maker_account_id: ['int', ({ event }) => event.maker.accountId],
  maker_order_id: ['bigint', ({ event }) => event.maker.orderId],
  maker_fill_sequence: ['bigint', ({ event }) => event.maker.fillSequence],
  maker_commission_units: ['numeric', ({ event }) => event.maker.commissionUnits],
  taker_account_id: ['int', ({ event }) => event.taker.accountId],
  taker_order_id: ['bigint', ({ event }) => event.taker.orderId],
  taker_fill_sequence: ['bigint', ({ event }) => event.taker.fillSequence],
  taker_commission_units: ['numeric', ({ event }) => event.taker.commissionUnits],
});

const movements = new BulkTable<Sequenced<events.MovementEvent>>(
  'movements',
  {
    id: ['bigint', ({ event }) => event.id],
    journal_sequence: ['bigint', ({ sequence }) => sequence],
    type: ['text', ({ event }) => event.type],
    status: ['text', ({ event }) => event.status],
    from_account_id: ['int', ({ event }) => event.fromAccountId],
    to_account_id: ['int', ({ event }) => event.toAccountId],
    asset: ['text', ({ event }) => event.asset],
    amount_units: ['numeric', ({ event }) => event.amountUnits],
    destination: ['text', ({ event }) => event.destination],
    reason: ['text', ({ event }) => event.reason],
    created_at: ['milliseconds', ({ event }) => event.createdAtMs],
  },
  overwrite('id', ['journal_sequence', 'status', 'reason']),
);

const claims = new BulkTable<events.ClaimEvent>('claims', {
  account_id: ['int', (claim) => claim.accountId],
  scope: ['text', (claim) => claim.scope],
  key: ['text', (claim) => claim.key],
  fingerprint: ['text', (claim) => claim.fingerprint],
  subject_id: ['bigint', (claim) => claim.subjectId],
});

const liveBalances = new BulkTable<Sequenced<events.BalanceEvent>>(
  'live_balances',
  {
    account_id: ['int', ({ event }) => event.accountId],
    asset: ['text', ({ event }) => event.asset],
    total_units: ['numeric', ({ event }) => event.totalUnits],
    held_units: ['numeric', ({ event }) => event.heldUnits],
    journal_sequence: ['bigint', ({ sequence }) => sequence],
  },
  overwrite('account_id, asset', ['total_units', 'held_units', 'journal_sequence']),
);

const auditLog = new BulkTable<Sequenced<events.AuditEvent>>(
  'audit_log',
  {
    journal_sequence: ['bigint', ({ sequence }) => sequence],
    user_id: ['int', ({ event }) => event.userId],
    key_id: ['int', ({ event }) => event.keyId],
    action: ['text', ({ event }) => event.action],
    details: ['text', ({ event }) => event.details],
    occurred_at: ['milliseconds', ({ timeMs }) => timeMs],
  },
  'ON CONFLICT DO NOTHING',
);

export const historyProjection: Projection = {
  name: 'history',
  // `accounts` and `audit_log` also have rows from elsewhere, so a rebuild writes over them and empties neither.
  tables: ['assets', 'markets', 'orders', 'trades', 'candles', 'movements', 'claims', 'live_balances'],
  write,
};

async function write(client: pg.ClientBase, commits: readonly Commit[]): Promise<void> {
  // Where there is a map, only a thing's last state in these commits is written.
  const batch = {
    assets: [] as events.AssetEvent[],
    markets: [] as events.MarketEvent[],
    accounts: new Map<number, events.AccountEvent>(),
    orders: new Map<number, events.OrderEvent>(),
    trades: [] as Sequenced<events.TradeEvent>[],
    movements: new Map<number, Sequenced<events.MovementEvent>>(),
    claims: [] as events.ClaimEvent[],
    balances: new Map<string, Sequenced<events.BalanceEvent>>(),
    audits: [] as Sequenced<events.AuditEvent>[],
  };
  forEachEvent(commits, (event, sequence, timeMs) => {
    if (event.kind === 'order') batch.orders.set(event.id, event);
    else if (event.kind === 'trade') batch.trades.push({ event, sequence, timeMs });
    else if (event.kind === 'claim') batch.claims.push(event);
    else if (event.kind === 'balance')
      batch.balances.set(`${event.accountId} ${event.asset}`, { event, sequence, timeMs });
    else if (event.kind === 'movement') batch.movements.set(event.id, { event, sequence, timeMs });
    else if (event.kind === 'account') batch.accounts.set(event.id, event);
    else if (event.kind === 'market') batch.markets.push(event);
    else if (event.kind === 'asset') batch.assets.push(event);
    else if (event.kind === 'audit') batch.audits.push({ event, sequence, timeMs });
  });

  await assets.append(client, batch.assets);
  await markets.merge(client, batch.markets);
  await accounts.merge(client, batch.accounts.values());
  await writeOrders(client, [...batch.orders.values()]);
  await trades.append(client, batch.trades);
  await writeCandles(
    client,
    batch.trades.map(({ event }) => event),
  );
  await movements.merge(client, batch.movements.values());
  await claims.append(client, batch.claims);
  await liveBalances.merge(client, batch.balances.values());
  await auditLog.merge(client, batch.audits);
}

/** Most orders are new to the table, and appending takes half as long as merging. */
async function writeOrders(client: pg.ClientBase, latest: readonly events.OrderEvent[]): Promise<void> {
  if (latest.length === 0) return;
  const { rows } = await client.query<{ id: string | null }>('SELECT max(id) AS id FROM orders');
  const lastStoredId = Number(rows[0]?.id ?? 0);
  await orders.merge(
    client,
    latest.filter(({ id }) => id <= lastStoredId),
  );
  await orders.append(
    client,
    latest.filter(({ id }) => id > lastStoredId),
  );
}

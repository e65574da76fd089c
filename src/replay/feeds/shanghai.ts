import type { Side } from '../book.js';
import { Feed, type Flow, hiddenTrade, type Step } from '../feed.js';
import { readStamp } from '../files/clock.js';
import { type ColumnMapping, findColumns, hasColumns, INSTRUMENT_NAMES, requireColumns } from '../files/columns.js';
import { Cursor } from '../files/cursor.js';
import { InstrumentFilter } from '../files/instrument.js';
import { readTables, type Row, type Table } from '../files/table.js';
import { DAY_MS, HOUR_MS } from '../files/time.js';
import { type OrderId, RestingOrders } from './resting-orders.js';

const SEQUENCE_NAMES = 'BizIndex 业务序列号 业务序号';
export const SHANGHAI_ORDER_COLUMNS = {
  sequence: SEQUENCE_NAMES,
  order_time: 'TransactTime MDTime time 委托时间 时间',
  order_type: 'OrdType 订单类型 委托类型',
  order_id: 'OrderNO 原始订单号 订单号 委托编号',
  order_price: 'price 委托价格 价格',
  order_quantity: 'Balance OrderQty qty 剩余委托量 委托数量',
  order_side: 'OrderBSFlag side 买卖方向 委托方向 订单标识',
};
export const SHANGHAI_TRADE_COLUMNS = {
  sequence: SEQUENCE_NAMES,
  trade_time: 'TradTime MDTime time 成交时间 时间',
  trade_price: 'TradPrice price 成交价格 成交价',
  trade_quantity: 'TradVolume TradeVolume TradeQty qty 成交数量 成交量',
  buy_order_id: 'TradeBuyNo BuyNo BuyOrderNO 买方订单号 叫买序号',
  sell_order_id: 'TradeSellNo SellNo SellOrderNO 卖方订单号 叫卖序号',
  trade_side: 'TradeBSFlag BSFlag 内外盘标志 内外盘',
};

const CONTINUOUS_FROM_MS = 9.5 * HOUR_MS;
const SIDES = new Map<string, Side>(Object.entries({ B: 'bid', S: 'ask', 买: 'bid', 卖: 'ask' } as const));
const ORDER_TYPES = new Map(Object.entries({ A: 'add', D: 'delete', S: 'status' } as const));
const AGGRESSORS = new Map(Object.entries({ B: 'buyer', S: 'seller', N: 'none' } as const));

/** One row of either file, waiting for its turn. */
interface Entry {
  readonly row: Row;
  readonly sequence: number;
  readonly timeColumn: number;
  apply(row: Row): Flow[];
}

export function isShanghaiTrades(table: Table, mapping: ColumnMapping = {}): boolean {
  return hasColumns(table, `${SHANGHAI_TRADE_COLUMNS.buy_order_id} ${mapping.buy_order_id ?? 'buy_order_id'}`);
}

export function isShanghaiOrders(table: Table, mapping: ColumnMapping = {}): boolean {
  const sequence = `${SEQUENCE_NAMES} ${mapping.sequence ?? 'sequence'}`;
  return hasColumns(table, `${SHANGHAI_ORDER_COLUMNS.order_type} ${mapping.order_type ?? 'order_type'}`, sequence);
}

/** The Shanghai Stock Exchange's order file and trade file, merged by their common sequence number. */
export class ShanghaiFeed extends Feed {
  readonly format = 'Shanghai orders and trades';
  readonly detail = 'orders';
  /** The day's cumulative volume, by which a snapshot is placed among the events. */
  volume = 0;
  private readonly orders = new RestingOrders(this.book);
  private readonly filter: InstrumentFilter;
  private lastSequence = -Infinity;

  constructor(
    private readonly orderTables: readonly Table[],
    private readonly tradeTables: readonly Table[],
    private readonly options: { instrument?: string; columns?: ColumnMapping },
  ) {
    super();
    this.filter = new InstrumentFilter(options.instrument);
  }

  async *batches(): AsyncGenerator<Iterable<Step>> {
    const orders = new Cursor(readTables(this.orderTables, (table) => this.orderParser(table)));
    const trades = new Cursor(readTables(this.tradeTables, (table) => this.tradeParser(table)));
    try {
      while ([await orders.fill(), await trades.fill()].some(Boolean)) yield this.merge(orders, trades);
    } finally {
      await Promise.all([orders.close(), trades.close()]);
    }
    this.filter.checkFound();
  }

  notes(): string[] {
    return this.orders.notes();
  }

  private *merge(orders: Cursor<Entry>, trades: Cursor<Entry>): Generator<Step> {
    while (!orders.needsFill && !trades.needsFill) {
      const orderIsNext = (orders.current?.sequence ?? Infinity) < (trades.current?.sequence ?? Infinity);
      const next = orderIsNext ? orders : trades;
      if (!next.current) return;
      const { row, sequence, timeColumn, apply } = next.current;
      next.advance();
      if (sequence <= this.lastSequence) {
        throw row.error(`BizIndex ${sequence} comes after ${this.lastSequence}. Give one day, sorted by BizIndex.`);
      }
      this.lastSequence = sequence;
      const timeMs = this.clock.advance(readStamp(row, timeColumn));
      this.book.suspended = timeMs % DAY_MS < CONTINUOUS_FROM_MS;
      this.onTime(timeMs);
      const flows = apply(row);
      yield { time: row.text(timeColumn), timeMs, sequence, flows, auction: flows[0]?.hidden };
    }
  }

  private entryParser(table: Table, sequenceColumn: number, timeColumn: number, apply: Entry['apply']) {
    const { instrument } = findColumns(table, { instrument: INSTRUMENT_NAMES }, this.options.columns);
    return (row: Row): Entry | undefined =>
      this.filter.accepts(row.text(instrument), row)
        ? { row, sequence: row.number(sequenceColumn), timeColumn, apply }
        : undefined;
  }

  private orderParser(table: Table) {
    const columns = requireColumns(table, SHANGHAI_ORDER_COLUMNS, this.options.columns);
    return this.entryParser(table, columns.sequence, columns.order_time, (row) => {
      const type = row.choice(columns.order_type, ORDER_TYPES);
      if (type === 'status') return [];
      const id = row.id(columns.order_id);
      const quantity = row.quantity(columns.order_quantity);
      if (type === 'delete') return this.reduce(row, id, quantity, 0);
      const side = row.choice(columns.order_side, SIDES);
      return [this.orders.add(row, id, side, row.number(columns.order_price), quantity)];
    });
  }

  private tradeParser(table: Table) {
    const columns = requireColumns(table, SHANGHAI_TRADE_COLUMNS, this.options.columns);
    return this.entryParser(table, columns.sequence, columns.trade_time, (row) => {
      const [buyId, sellId] = [row.id(columns.buy_order_id), row.id(columns.sell_order_id)];
      const [price, quantity] = [row.number(columns.trade_price), row.quantity(columns.trade_quantity)];
      const aggressor = row.choice(columns.trade_side, AGGRESSORS);
      this.volume += quantity;
      // An aggressor is added only after its trades, with what is left of it.
      if (aggressor !== 'none') return this.reduce(row, aggressor === 'buyer' ? sellId : buyId, quantity, quantity);
      // In an auction both orders rested, each at its own limit and not at the price of the trade.
      return [hiddenTrade(price, quantity), ...[buyId, sellId].flatMap((id) => this.reduce(row, id, quantity, 0))];
    });
  }

  private reduce(row: Row, id: OrderId, quantity: number, traded: number): Flow[] {
    const order = this.orders.get(id);
    if (!order) this.orders.unseenCount++;
    return order ? [this.orders.reduce(row, order, quantity, traded)] : [];
  }
}

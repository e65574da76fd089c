import { findColumns, missingColumns } from '../files/columns.js';
import type { Lines } from '../files/source.js';
import { type Row, Table } from '../files/table.js';
import { parseTime, type Stamp, TIME_FORMS } from '../files/time.js';
import type { OrderRequest, TimedOrder } from './types.js';

/** An order with its id, or a cancel, and when it is sent. */
export interface Scheduled {
  readonly stamp: Stamp;
  readonly id: string;
  /** Null for a cancel. */
  readonly order: OrderRequest | null;
  error(cause: string): Error;
}

const NAMES = {
  time: 'time timestamp datetime 时间 委托时间',
  id: 'order_id order 编号 委托编号 订单号',
  action: '操作',
  type: 'order_type 类型 委托类型',
  time_in_force: 'tif',
  side: 'direction 方向 买卖方向 买卖',
  price: 'limit_price px 价格 委托价格',
  quantity: 'qty size volume 数量 委托数量',
};

const words = <Meaning extends string>(synonyms: Record<Meaning, string>) =>
  new Map(
    (Object.keys(synonyms) as Meaning[]).flatMap((key) =>
      [key, ...synonyms[key].split(' ')].map((word) => [word, key] as const),
    ),
  );
const SIDES = words({ buy: 'b bid 买 买入', sell: 's ask 卖 卖出' });
const TYPES = words({ limit: ' new place gtc 限价 下单', ioc: 'fak', market: '市价', cancel: '撤单' });

/** Why an order cannot be sent, if so. Callers in plain JavaScript and JSON are not held to the types. */
export function faultOf({ side, type = 'limit', price, quantity }: OrderRequest): string | undefined {
  if (side !== 'buy' && side !== 'sell') return `the side must be buy or sell, not ${side}`;
  if (!['limit', 'ioc', 'market'].includes(type)) return `the type must be limit, ioc or market, not ${type}`;
  if (!(Number.isFinite(quantity) && quantity > 0)) return `the quantity must be a number above zero, not ${quantity}`;
  if (type === 'market') return price ? 'a market order takes no price; use ioc to limit it' : undefined;
  return Number.isFinite(price) ? undefined : `an order of type ${type} needs a price`;
}

function scheduled(entries: readonly { entry: TimedOrder; error(cause: string): Error }[]): Scheduled[] {
  const named = new Set<string>();
  for (const { entry, error } of entries) {
    if (entry.type === 'cancel' || entry.id === undefined) continue;
    if (named.has(entry.id)) throw error(`the id ${entry.id} is used twice`);
    named.add(entry.id);
  }
  return entries.map(({ entry, error }, index) => {
    const stamp = parseTime(String(entry.time));
    if (!stamp) throw error(`"${entry.time}" is not ${TIME_FORMS}`);
    if (entry.type === 'cancel') {
      if (!named.has(entry.id)) throw error(entry.id ? `no order has the id ${entry.id}` : 'a cancel needs an id');
      return { stamp, id: entry.id, order: null, error };
    }
    const fault = faultOf(entry);
    if (fault) throw error(fault);
    return { stamp, id: entry.id ?? unusedId(index + 1, named), order: entry, error };
  });
}

export function unusedId(number: number, used: { has(id: string): boolean }): string {
  let id = String(number);
  while (used.has(id)) id = `#${id}`;
  return id;
}

export function scheduleFromData(orders: readonly TimedOrder[]): Scheduled[] {
  return scheduled(
    orders.map((entry, index) => ({ entry, error: (cause) => new Error(`Order ${index + 1}: ${cause}`) })),
  );
}

export async function scheduleFromCsv(lines: Lines): Promise<Scheduled[]> {
  const table = new Table(lines);
  const columns = findColumns(table, NAMES);
  const missing = (['time', 'side', 'quantity'] as const).filter((field) => columns[field] === undefined);
  if (missing.length > 0) throw missingColumns(table, missing, 'The header is time,id,type,side,price,quantity.');

  const entryOf = (row: Row): TimedOrder => {
    const [time, id] = [row.text(columns.time), row.text(columns.id)];
    const kinds = [columns.action, columns.type, columns.time_in_force].map((column) => row.choice(column, TYPES));
    const type = kinds.find((kind) => kind !== 'limit') ?? 'limit';
    if (type === 'cancel') return { time, type, id };
    const [side, price] = [row.choice(columns.side, SIDES), row.optionalNumber(columns.price)];
    return { time, id: id || undefined, type, side, price, quantity: row.number(columns.quantity) };
  };
  const entries = [];
  // A cancel may stop after its last value.
  for await (const rows of table.read((row) => row, 1)) {
    for (const row of rows) entries.push({ entry: entryOf(row), error: (cause: string) => row.error(cause) });
  }
  return scheduled(entries);
}

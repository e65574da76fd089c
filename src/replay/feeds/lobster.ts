import { isBetter, type Level, type Levels, opposite, type Side } from '../book.js';
import { type Comparison, findDifference } from '../comparison.js';
import { Feed, type Flow, hiddenTrade, type Step } from '../feed.js';
import { readStamp } from '../files/clock.js';
import { findColumns, hasColumns, LevelColumns } from '../files/columns.js';
import { Cursor } from '../files/cursor.js';
import { readTables, type Row, type Table } from '../files/table.js';
import { counted } from '../numbers.js';
import type { OrderId } from './resting-orders.js';

const PRICE_SCALE = 10_000;
const EMPTY_LEVEL_PRICE = 9_999_999_999;
/** An order that ends out of view is never heard of again, so the oldest are forgotten beyond this many. */
const REMEMBERED_ORDERS = 50_000;

const NAMES = {
  time: 'seconds timestamp',
  type: 'event_type event',
  order_id: 'id',
  size: 'quantity volume',
  price: '',
  direction: 'trade_direction side',
};
const POSITIONS = { time: 0, type: 1, order_id: 2, size: 3, price: 4, direction: 5 };
const TYPES = new Map(
  Object.entries({ 1: 'add', 2: 'cancel', 3: 'delete', 4: 'execute', 5: 'hidden', 6: 'cross', 7: 'halt' } as const),
);
const SIDES = new Map<string, Side>(Object.entries({ '1': 'bid', '-1': 'ask' } as const));
const TRADING_RESUMES = 1;

interface Message {
  readonly row: Row;
  readonly columns: typeof POSITIONS;
}

interface BookRow {
  readonly row: Row;
  readonly levels: Levels;
}

export function isLobsterMessages(table: Table): boolean {
  if (table.header) return table.width <= 7 && hasColumns(table, 'type event_type event', 'direction trade_direction');
  return table.width === 6 || table.width === 7;
}

export function isLobsterBook(table: Table): boolean {
  return table.width % 4 === 0 && (!table.header || new LevelColumns(table).depth * 4 === table.width);
}

function messageParser(table: Table) {
  const named = findColumns(table, NAMES);
  const allNamed = Object.values(named).every((column) => column !== undefined);
  const columns = allNamed ? { ...POSITIONS, ...named } : POSITIONS;
  return (row: Row): Message => ({ row, columns });
}

function priceAt(row: Row, column: number): number | undefined {
  const price = row.number(column);
  if (!Number.isInteger(price)) throw row.invalid(column, 'a LOBSTER price, in whole ten-thousandths of a dollar');
  return Math.abs(price) === EMPTY_LEVEL_PRICE ? undefined : price / PRICE_SCALE;
}

function bookParser(table: Table) {
  const named = table.header && new LevelColumns(table);
  const sideFrom = (row: Row, firstColumn: number) => {
    const levels: Level[] = [];
    for (let column = firstColumn; column < table.width; column += 4) {
      const [price, quantity] = [priceAt(row, column), row.quantity(column + 1)];
      if (price !== undefined && quantity > 0) levels.push({ price, quantity });
    }
    return levels;
  };
  return (row: Row): BookRow => ({
    row,
    levels: named
      ? named.read(row, (column) => priceAt(row, column))
      : { ask: sideFrom(row, 0), bid: sideFrom(row, 2) },
  });
}

/**
 * LOBSTER's messages. They cover only the levels in view, so a level that comes into view is taken from the book
 * file, and every level already in view must agree with it. Without `comparison` a disagreement is an error.
 */
export class LobsterFeed extends Feed {
  readonly format = 'LOBSTER messages';
  readonly detail = 'orders';
  private orders = new Map<OrderId, { rank: number; quantity: number }>();
  private olderOrders: typeof this.orders = new Map();
  private sequence = 0;
  private unseenCount = 0;
  private halted = false;

  constructor(
    private readonly messageTable: Table,
    private readonly bookTable: Table | undefined,
    private readonly comparison?: Comparison,
  ) {
    super();
    if (bookTable) this.book.withhold();
  }

  async *batches(): AsyncGenerator<Iterable<Step>> {
    const messages = new Cursor(this.messageTable.read(messageParser(this.messageTable)));
    const books = new Cursor(readTables(this.bookTable ? [this.bookTable] : [], bookParser));
    try {
      while ([await books.fill(), await messages.fill()][1]) yield this.steps(messages, books);
      if (books.current) throw books.current.row.error('the book file has more rows than there are messages');
    } finally {
      await Promise.all([messages.close(), books.close()]);
    }
  }

  notes(): string[] {
    if (this.unseenCount === 0) return [];
    const remedy = this.bookTable
      ? 'their levels were taken from the book file'
      : 'the book lacks those orders. Give the orderbook file as well to complete it';
    return [`${counted(this.unseenCount, 'message')} named orders that were added out of view; ${remedy}.`];
  }

  private *steps(messages: Cursor<Message>, books: Cursor<BookRow>): Generator<Step> {
    for (; messages.current && !books.needsFill; messages.advance()) {
      const { row, columns } = messages.current;
      if (this.bookTable && !books.current) throw row.error(`${this.bookTable.name} ends before this message`);
      const timeMs = this.clock.advance(readStamp(row, columns.time));
      this.onTime(timeMs);
      const flows = this.apply(messages.current);
      if (books.current) this.follow(books.current);
      books.advance();
      this.book.suspended = this.halted;
      const auction = row.text(columns.type) === '6';
      yield { time: row.text(columns.time), timeMs, sequence: ++this.sequence, flows, auction };
    }
  }

  private apply({ row, columns }: Message): Flow[] {
    const type = row.choice(columns.type, TYPES);
    if (type === 'halt') {
      this.halted = row.number(columns.price) !== TRADING_RESUMES;
      return [];
    }
    const [price, size] = [priceAt(row, columns.price), row.quantity(columns.size)];
    if (price === undefined) throw row.invalid(columns.price, 'a price');
    if (type === 'hidden' || type === 'cross') return [hiddenTrade(price, size)];

    const [id, side] = [row.id(columns.order_id), row.choice(columns.direction, SIDES)];
    if (!this.bookTable && !this.halted && (type === 'add' || type === 'execute')) this.dropStale(side, price, type);
    if (type === 'add') {
      const leaves = this.book[side].change(price, size) - size;
      return [{ side, price, traded: 0, cancelled: 0, added: size, leaves, rank: this.remember(id, size) }];
    }
    const rank = this.recall(id, size, type === 'delete');
    const leaves = this.book[side].change(price, rank > 0 || this.bookTable ? -size : 0);
    const traded = type === 'execute' ? size : 0;
    return [{ side, price, traded, cancelled: size - traded, added: 0, leaves, rank }];
  }

  /** With no book file, a level that went out of view is known to be gone only when a message passes its price. */
  private dropStale(side: Side, price: number, type: 'add' | 'execute'): void {
    const far = this.book[opposite(side)];
    for (let best; (best = far.at(0)) && !isBetter(far.side, price, best.price);) far.set(best.price, 0);
    if (type === 'add') return;
    const near = this.book[side];
    for (let best; (best = near.at(0)) && isBetter(side, best.price, price);) near.set(best.price, 0);
  }

  private remember(id: OrderId, quantity: number): number {
    if (this.orders.size >= REMEMBERED_ORDERS) [this.olderOrders, this.orders] = [this.orders, new Map()];
    this.orders.set(id, { rank: ++this.book.lastRank, quantity });
    return this.book.lastRank;
  }

  private recall(id: OrderId, size: number, ends: boolean): number {
    const orders = this.orders.has(id) ? this.orders : this.olderOrders;
    const order = orders.get(id);
    if (!order) {
      this.unseenCount++;
      return 0;
    }
    order.quantity -= size;
    if (ends || order.quantity <= 0) orders.delete(id);
    return order.rank;
  }

  private follow({ row, levels }: BookRow): void {
    const depth = row.table.width / 4;
    const { bid, ask } = this.book;
    const difference = findDifference(bid, levels.bid, depth) ?? findDifference(ask, levels.ask, depth);
    if (difference === undefined) this.comparison?.pass();
    else if (this.comparison) this.comparison.fail(row.error(difference));
    else throw row.error(`this row does not follow from its message: ${difference}`);
    this.book.replace(levels, depth);
  }
}

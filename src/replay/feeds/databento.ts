import type { Side } from '../book.js';
import { Feed, type Flow, hiddenTrade, type Step } from '../feed.js';
import { readStamp } from '../files/clock.js';
import { type ColumnMapping, findColumns, hasColumns, INSTRUMENT_NAMES, requireColumns } from '../files/columns.js';
import { InstrumentFilter } from '../files/instrument.js';
import type { Row, Table } from '../files/table.js';
import { RestingOrders } from './resting-orders.js';

export const DATABENTO_COLUMNS = {
  time: 'ts_event ts_recv',
  action: '',
  side: '',
  price: '',
  size: '',
  order_id: '',
  sequence: '',
};
type Columns = Record<keyof typeof DATABENTO_COLUMNS, number>;

const ACTIONS = new Map(
  Object.entries({ A: 'add', C: 'cancel', M: 'modify', R: 'clear', T: 'trade', F: 'fill', N: 'none' } as const),
);
const SIDES = new Map<string, Side>(Object.entries({ B: 'bid', A: 'ask' } as const));

export function isDatabento(table: Table): boolean {
  return hasColumns(table, 'ts_event ts_recv', 'action') && !hasColumns(table, 'bid_px_00');
}

/** Unless asked for decimals, Databento writes prices as whole billionths. */
export function databentoPrice(row: Row, column: number): number | undefined {
  const price = row.optionalNumber(column);
  return price !== undefined && /^-?\d{7,}$/.test(row.text(column)) ? price / 1e9 : price;
}

/** Databento's market-by-order schema. */
export class DatabentoFeed extends Feed {
  readonly format = 'Databento MBO';
  readonly detail = 'orders';
  private readonly orders = new RestingOrders(this.book);

  constructor(
    private readonly tables: readonly Table[],
    private readonly options: { instrument?: string; columns?: ColumnMapping },
  ) {
    super();
  }

  async *batches(): AsyncGenerator<Iterable<Step>> {
    const filter = new InstrumentFilter(this.options.instrument);
    for (const table of this.tables) {
      const columns = requireColumns(table, DATABENTO_COLUMNS, this.options.columns);
      const { instrument } = findColumns(table, { instrument: INSTRUMENT_NAMES }, this.options.columns);
      const wanted = (row: Row) => (filter.accepts(row.text(instrument), row) ? row : undefined);
      for await (const rows of table.read(wanted)) yield this.steps(rows, columns);
    }
    filter.checkFound();
  }

  notes(): string[] {
    return this.orders.notes();
  }

  private *steps(rows: readonly Row[], columns: Columns): Generator<Step> {
    for (const row of rows) {
      const timeMs = this.clock.advance(readStamp(row, columns.time));
      this.onTime(timeMs);
      const flows = this.apply(row, columns);
      yield { time: row.text(columns.time), timeMs, sequence: row.number(columns.sequence), flows };
    }
  }

  private apply(row: Row, columns: Columns): Flow[] {
    const { orders } = this;
    const action = row.choice(columns.action, ACTIONS);
    if (action === 'clear') orders.clear();
    if (action === 'clear' || action === 'none') return [];

    const price = databentoPrice(row, columns.price);
    if (price === undefined) throw row.invalid(columns.price, 'a price');
    const size = row.quantity(columns.size);
    // A trade with a known aggressor comes again as the fills of the orders that it met.
    if (action === 'trade') return row.text(columns.side).toUpperCase() === 'N' ? [hiddenTrade(price, size)] : [];

    const id = row.id(columns.order_id);
    const order = orders.get(id);
    const add = () => orders.add(row, id, row.choice(columns.side, SIDES), price, size);
    if (action === 'add' || (action === 'modify' && !order)) return [add()];
    if (!order) {
      if (action === 'cancel') orders.unseenCount++;
      return [];
    }
    // A fill leaves the book alone: the cancel or modify that follows takes the quantity off.
    const { filled } = order;
    order.filled = action === 'fill' ? filled + size : 0;
    if (action === 'fill') return [];
    if (action === 'cancel') return [orders.reduce(row, order, size, filled)];
    const keepsPlace = price === order.price && size <= order.quantity;
    if (keepsPlace) return [orders.reduce(row, order, order.quantity - size, filled)];
    return [orders.reduce(row, order, order.quantity, filled), add()];
  }
}

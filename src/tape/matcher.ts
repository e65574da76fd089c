import { Book, type BookListener, type Placement } from '../book/book.js';
import { BookOrder, type Side, type TimeInForce } from '../book/book-order.js';
import { IdTable } from '../book/id-table.js';
import { Spares } from '../book/spares.js';

/** One line of a tape. A cancellation uses only the id, and an amendment also the quantity and price. */
export interface TapeCommand {
  kind: 'order' | 'cancel' | 'amend';
  id: number;
  side: Side;
  /** Empty where the line names none. */
  instrument: string;
  quantityLots: number;
  priceTicks: number;
  timeInForce: TimeInForce;
}

export interface TapeListener {
  /** The resting order is only lent: once it has ended, it stands for a later one. */
  traded(tradeId: number, resting: BookOrder, incomingId: number, lots: number): void;
  cancelled(id: number): void;
}

/** What is wrong with one line. No `Error`, because a tape may have a million of them and none needs a stack. */
export class BadLine {
  constructor(readonly cause: string) {}
}

const NOBODY = 0;

class TapeOrder extends BookOrder {
  declare id: number;
  declare side: Side;

  constructor(public book: Book<TapeOrder>) {
    super(0, 'BUY', 0, 0, NOBODY, null);
  }
}

/** Runs a tape's commands on one book for each instrument. Order ids and trade ids span them all. */
export class Matcher implements BookListener<TapeOrder> {
  private readonly books = new Map<string, Book<TapeOrder>>();
  private readonly unnamedBook = this.bookOf('');
  private readonly resting = new IdTable<TapeOrder>();
  private readonly spares = new Spares<TapeOrder>();
  private lastTradeId = 0;

  constructor(private readonly listener: TapeListener) {}

  run(command: TapeCommand): void {
    const order = this.resting.get(command.id);
    if (command.kind === 'order') {
      if (order !== undefined) throw new BadLine(`order ${command.id} is still resting, so its id is taken`);
      this.place(command);
    } else if (order === undefined) {
      return;
    } else if (command.kind === 'cancel') {
      order.book.remove(order);
      this.resting.delete(order);
      this.listener.cancelled(order.id);
      this.spares.keep(order);
    } else {
      const placement = order.book.amend(order, command.priceTicks, command.quantityLots, 'NONE');
      if (placement === 'RESTING') return;
      this.resting.delete(order);
      this.end(order, placement);
    }
  }

  /** Book by book, bids and then asks, each in the order in which it would trade. */
  *restingOrders(): Generator<[instrument: string, order: BookOrder]> {
    for (const [instrument, { bids, asks }] of this.books) {
      for (const side of [bids, asks]) for (const order of side) yield [instrument, order];
    }
  }

  traded(maker: TapeOrder, taker: TapeOrder, lots: number): void {
    if (maker.openLots === 0) this.resting.delete(maker);
    this.listener.traded(++this.lastTradeId, maker, taker.id, lots);
  }

  private place(command: TapeCommand): void {
    const book = command.instrument === '' ? this.unnamedBook : this.bookOf(command.instrument);
    const order = this.spares.take() ?? new TapeOrder(book);
    order.book = book;
    order.id = command.id;
    order.side = command.side;
    order.priceTicks = command.priceTicks;
    order.openLots = command.quantityLots;
    const placement = book.place(order, command.timeInForce, 'NONE');
    if (placement === 'RESTING') this.resting.add(order);
    else this.end(order, placement);
  }

  private end(order: TapeOrder, placement: Placement): void {
    if (placement !== 'FILLED') this.listener.cancelled(order.id);
    this.spares.keep(order);
  }

  private bookOf(instrument: string): Book<TapeOrder> {
    let book = this.books.get(instrument);
    if (book === undefined) this.books.set(instrument, (book = new Book<TapeOrder>(this)));
    return book;
  }
}

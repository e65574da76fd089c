import { type IProcessOrder, OrderBook, Side } from 'nodejs-order-book';
import type { TapeCommand } from '../../dist/tape/matcher.js';

export const PEER_NAME = 'nodejs-order-book';

/** What a run traded, to show that both sides did the same work. */
export class Tally {
  trades = 0;
  lots = 0;
  tickLots = 0;

  add(lots: number, priceTicks: number): void {
    this.trades++;
    this.lots += lots;
    this.tickLots += lots * priceTicks;
  }
}

/** Prepares the commands in the peer's own terms, and returns the run. A quantity of 0 is left as it is. */
export function onPeer(commands: readonly TapeCommand[]): () => () => Tally {
  const prepared = commands.map(({ kind, id, side, quantityLots, priceTicks, timeInForce }) => ({
    kind,
    id: String(id),
    side: side === 'BUY' ? Side.BUY : Side.SELL,
    size: (quantityLots || undefined) as number,
    price: priceTicks,
    timeInForce: timeInForce as never,
  }));
  return () => () => {
    const book = new OrderBook();
    const tally = new Tally();
    for (const command of prepared) {
      if (command.kind === 'cancel') book.cancel(command.id);
      else
        deliver(command.kind === 'order' ? book.limit(command) : book.modify(command.id, command), command.id, tally);
    }
    return tally;
  };
}

function deliver({ done, partial, partialQuantityProcessed }: IProcessOrder, takerId: string, tally: Tally): void {
  for (const order of done) if (order.id !== takerId && 'price' in order) tally.add(order.size, order.price);
  if (partial !== null && partial.id !== takerId) tally.add(partialQuantityProcessed, partial.price);
}

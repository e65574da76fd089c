import type { ReactNode } from 'react';
import { usePages } from '../data/hooks.js';
import { money, price, quantity } from '../format/figures.js';
import { dateTimeOf } from '../format/time.js';
import { wordsOf } from '../format/words.js';
import { FillsDocument } from '../generated/operations.js';
import { Table } from '../ui/table.js';
import { toneOfSide } from './order-words.js';
import type { Subject } from './orders.js';

export function Fills(subject: Subject): ReactNode {
  return (
    <Table
      label="Fills"
      rows={usePages(FillsDocument, subject, ({ account }) => account?.fills)}
      keyOf={({ id }) => id}
      empty="No fills yet."
      columns={[
        { title: 'Order', cell: ({ order }) => order.id },
        { title: 'Time (UTC)', cell: ({ trade }) => dateTimeOf(trade.executedAt) },
        { title: 'Market', cell: ({ trade }) => trade.market.symbol },
        { title: 'Side', cell: ({ order }) => wordsOf(order.side), tone: ({ order }) => toneOfSide(order.side) },
        { title: 'Role', cell: (fill) => wordsOf(fill.liquidity) },
        { title: 'Price', figure: (fill) => price(fill.price, fill.trade.market) },
        { title: 'Quantity', figure: (fill) => quantity(fill.quantity, fill.trade.market) },
        { title: 'Commission', figure: (fill) => money(fill.commission, fill.trade.market.quote) },
        { title: 'Paid in', cell: ({ trade }) => trade.market.quote.code },
      ]}
    />
  );
}

import type { ReactNode } from 'react';
import type { Trade } from '../../client/index.js';
import { partOf, useAnswer, usePacedState, useStream } from '../data/hooks.js';
import { price, quantity } from '../format/figures.js';
import { clockOf } from '../format/time.js';
import { type MarketGridFragment, RecentTradesDocument } from '../generated/operations.js';
import { Panel } from '../ui/layout.js';
import { Table } from '../ui/table.js';
import { toneOfSide } from './order-words.js';

const TRADES_SHOWN = 60;

export function Trades({ market }: { market: MarketGridFragment }): ReactNode {
  const fetched = partOf(
    useAnswer(RecentTradesDocument, { market: market.symbol }),
    (data) => data.market?.trades.nodes ?? [],
  );
  const [streamed, update] = usePacedState<readonly Trade[]>([]);
  const after = fetched.data && (fetched.data[0]?.sequence ?? 0);
  const failure = useStream<Trade>(
    after === undefined ? null : String(after),
    (client, observer) => client.trades({ market: market.symbol, after }, observer),
    (trade) =>
      update((trades) =>
        trade.sequence > (trades[0]?.sequence ?? 0) ? [trade, ...trades.slice(0, TRADES_SHOWN)] : trades,
      ),
  );
  const newer = streamed.filter(({ sequence }) => sequence > (after ?? 0));
  const rows = partOf(fetched, (older) => [...newer, ...older].slice(0, TRADES_SHOWN));
  return (
    <Panel title="Trades" className="trades streamed">
      <Table
        label="Trades"
        rows={{ ...rows, error: rows.error ?? failure }}
        keyOf={({ id }) => id}
        empty="Nothing has traded yet."
        columns={[
          { title: 'Time (UTC)', cell: (trade) => <span className="muted">{clockOf(trade.executedAt)}</span> },
          {
            title: 'Price',
            figure: (trade) => `${trade.takerSide === 'BUY' ? '↑' : '↓'} ${price(trade.price, market)}`,
            tone: (trade) => toneOfSide(trade.takerSide),
          },
          { title: 'Quantity', figure: (trade) => quantity(trade.quantity, market) },
        ]}
      />
    </Panel>
  );
}

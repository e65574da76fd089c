import { type ReactNode, useState } from 'react';
import { useAnswer } from '../data/hooks.js';
import { type MarketRulesFragment, MarketsDocument } from '../generated/operations.js';
import { linkTo, useRoute, useTitle } from '../shell/route.js';
import { useSession } from '../shell/session.js';
import { Empty, Waiting } from '../ui/states.js';
import { Activity } from './activity.js';
import { CandleChart } from './candle-chart.js';
import { MarketList, MarketSummary } from './markets.js';
import { OrderBook } from './order-book.js';
import { Ticket } from './ticket.js';
import { Trades } from './trades.js';

export function TradePage(): ReactNode {
  const answer = useAnswer(MarketsDocument, {}, { everyMs: 10_000 });
  const symbol = useRoute().parameters.get('market');
  const { may } = useSession();
  const markets = answer.data?.markets;
  const market = symbol === null ? markets?.[0] : markets?.find((each) => each.symbol === symbol);
  useTitle(market?.symbol ?? 'Trade');

  if (!markets) return <Waiting on={answer} />;
  if (markets.length === 0) {
    return <Empty>There are no markets yet. {may('ADMIN') && <a href={linkTo('admin/markets')}>Create one</a>}</Empty>;
  }
  if (!market) {
    return (
      <Empty>
        There is no market called {symbol}. <a href={linkTo('trade')}>See the markets</a>
      </Empty>
    );
  }
  return (
    <div className="trade">
      <MarketList markets={markets} current={market.symbol} />
      <MarketPanels key={market.symbol} market={market} />
      <Activity symbol={market.symbol} />
    </div>
  );
}

function MarketPanels({ market }: { market: MarketRulesFragment }): ReactNode {
  const [price, setPrice] = useState('');
  return (
    <>
      <MarketSummary market={market} />
      <CandleChart market={market} />
      <OrderBook market={market} onPick={setPrice} />
      <Ticket market={market} price={price} onPrice={setPrice} />
      <Trades market={market} />
    </>
  );
}

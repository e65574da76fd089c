import { type ReactNode, useState } from 'react';
import { useSubscription } from '../data/hooks.js';
import { figure, NOTHING, percentOf, price, quantity, signed, toneOf } from '../format/figures.js';
import { wordsOf } from '../format/words.js';
import { type DayFragment, type MarketRulesFragment, TickerDocument } from '../generated/operations.js';
import { linkTo } from '../shell/route.js';
import { Badge, Facts, Panel } from '../ui/layout.js';

const MOST_LISTED = 100;
const FILTERED_ABOVE = 3;

export function MarketList({
  markets,
  current,
}: {
  markets: readonly MarketRulesFragment[];
  current: string;
}): ReactNode {
  const [filter, setFilter] = useState('');
  const matches = markets.filter(({ symbol }) => symbol.toLowerCase().includes(filter.trim().toLowerCase()));
  const search = (
    <span className="control">
      <input
        type="search"
        size={10}
        aria-label="Find a market"
        placeholder="Find"
        onChange={({ target }) => setFilter(target.value)}
      />
    </span>
  );
  return (
    <Panel title="Markets" className="markets" actions={markets.length > FILTERED_ABOVE && search}>
      <div className="table streamed">
        <table aria-label="Markets">
          <thead>
            <tr>
              <th scope="col">Market</th>
              <th scope="col" className="figure">
                Last
              </th>
              <th scope="col" className="figure">
                24 h
              </th>
            </tr>
          </thead>
          <tbody>
            {matches.slice(0, MOST_LISTED).map((market) => (
              <MarketRow key={market.symbol} market={market} isCurrent={market.symbol === current} />
            ))}
          </tbody>
        </table>
        {matches.length === 0 && <p className="state">No market matches.</p>}
        {matches.length > MOST_LISTED && <p className="state">Search to find the others.</p>}
      </div>
    </Panel>
  );
}

function MarketRow({ market, isCurrent }: { market: MarketRulesFragment; isCurrent: boolean }): ReactNode {
  const day = useTicker(market.symbol);
  return (
    <tr data-mark={isCurrent ? 'current' : undefined}>
      <td>
        <a href={linkTo('trade', { market: market.symbol })} aria-current={isCurrent}>
          {market.symbol}
        </a>
      </td>
      <td className="figure">{price(day?.lastPrice, market)}</td>
      <td className="figure">
        <Change day={day} />
      </td>
    </tr>
  );
}

export function MarketSummary({ market }: { market: MarketRulesFragment }): ReactNode {
  const day = useTicker(market.symbol);
  return (
    <section className="market-summary streamed" aria-label="Summary">
      <h1>{market.symbol}</h1>
      {market.state !== 'OPEN' && <Badge tone="warn">{wordsOf(market.state)}</Badge>}
      <span className="last" title="Last price">
        {price(day?.lastPrice, market)}
      </span>
      <Facts
        look="strip"
        of={{
          '24 h change': <Change day={day} />,
          High: price(day?.high, market),
          Low: price(day?.low, market),
          [`Volume (${market.base.code})`]: quantity(day?.volume, market),
          Trades: figure(day?.tradeCount),
        }}
      />
    </section>
  );
}

function useTicker(market: string): DayFragment | undefined {
  const [day, setDay] = useState<DayFragment>();
  useSubscription(TickerDocument, { market }, ({ ticker }) => setDay(ticker));
  return day;
}

function Change({ day }: { day: DayFragment | undefined }): ReactNode {
  if (!day?.priceChange || !day.open) return NOTHING;
  const percent = percentOf(day.priceChange, day.open);
  return <span className={toneOf(percent)}>{signed(percent)}%</span>;
}

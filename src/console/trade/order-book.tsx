import { type CSSProperties, type KeyboardEvent, type ReactNode, useState } from 'react';
import type { Book, PriceLevel } from '../../client/index.js';
import { usePacedState, useStream } from '../data/hooks.js';
import { add, NOTHING, percentOf, price, quantity, shift, subtract } from '../format/figures.js';
import type { MarketGridFragment } from '../generated/operations.js';
import { Panel } from '../ui/layout.js';
import { Empty, Loading } from '../ui/states.js';

const LEVELS_SHOWN = 20;

interface BookProps {
  readonly market: MarketGridFragment;
  readonly onPick: (price: string) => void;
}

export function OrderBook({ market, onPick }: BookProps): ReactNode {
  const steps = [0, 1, 2, 3].map((exponent) => shift(market.tickSize, exponent));
  const [step, setStep] = useState<string | null>(null);
  const grouping = (
    <select aria-label="Group prices by" onChange={({ target }) => setStep(target.selectedIndex ? target.value : null)}>
      {steps.map((each) => (
        <option key={each}>{each}</option>
      ))}
    </select>
  );
  return (
    <Panel title="Order book" className="book" actions={grouping}>
      <Ladder key={step} market={market} step={step} onPick={onPick} />
    </Panel>
  );
}

function Ladder({ market, step, onPick }: BookProps & { step: string | null }): ReactNode {
  const [book, update] = usePacedState<Book | null>(null);
  const failure = useStream<Book>(
    market.symbol,
    (client, observer) => client.book({ market: market.symbol, step }, observer),
    (latest) => update(() => latest),
  );
  if (failure) return <Empty>{failure.message}</Empty>;
  if (book === null) return <Loading />;

  const [bids, asks] = [withTotals(book.bids), withTotals(book.asks)];
  const [bidTotal = '0', askTotal = '0'] = [bids.at(-1)?.total, asks.at(-1)?.total];
  const deepest = subtract(bidTotal, askTotal).startsWith('-') ? askTotal : bidTotal;
  const side = (name: 'bids' | 'asks', levels: typeof bids): ReactNode => (
    <div className={`side ${name}`} role="group" aria-label={name} onKeyDown={(event) => moveFocus(event, name)}>
      {levels.length === 0 && <Empty>No {name}</Empty>}
      {levels.map((level, index) => (
        <button
          // By place, so that the focus stays where it is while prices come and go.
          key={index}
          className="level"
          tabIndex={index === 0 ? 0 : -1}
          style={{ '--depth': `${percentOf(level.total, deepest)}%` } as CSSProperties}
          onClick={() => onPick(level.price)}
        >
          <span>{price(level.price, market)}</span> <span>{quantity(level.quantity, market)}</span>{' '}
          <span className="muted">{quantity(level.total, market)}</span>
        </button>
      ))}
    </div>
  );
  return (
    <div className={`ladder streamed ${book.isLive ? '' : 'behind'}`}>
      <div className="heading">
        <span>Price ({market.quote.code})</span>
        <span>Quantity</span>
        <span>Total ({market.base.code})</span>
      </div>
      {side('asks', asks)}
      <p className="spread">
        <span>{book.isLive ? 'Spread' : 'Last known spread'}</span>
        <span>{bids[0] && asks[0] ? price(subtract(asks[0].price, bids[0].price), market) : NOTHING}</span>
      </p>
      {side('bids', bids)}
    </div>
  );
}

function withTotals(levels: readonly PriceLevel[]): (PriceLevel & { total: string })[] {
  let total = '0';
  return levels.slice(0, LEVELS_SHOWN).map((level) => ({ ...level, total: (total = add(total, level.quantity)) }));
}

/** Each side is one stop for Tab, and the arrows move within it. */
function moveFocus(event: KeyboardEvent, side: 'bids' | 'asks'): void {
  if (event.key !== 'ArrowUp' && event.key !== 'ArrowDown') return;
  event.preventDefault();
  const level = event.target as HTMLElement;
  const isOutward = (event.key === 'ArrowDown') === (side === 'bids');
  ((isOutward ? level.nextElementSibling : level.previousElementSibling) as HTMLElement | null)?.focus();
}

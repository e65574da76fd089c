// Joins the best bid and the best ask, within a position limit. Run it with `npx tsx examples/strategy.ts [RECORDING...]`.
import { fileURLToPath } from 'node:url';
import { backtest, type Market } from 'evenbook/replay';

const SIZE = 2;
const MAX_POSITION = 10;

function quote(market: Market, side: 'buy' | 'sell', price: number | undefined): void {
  const resting = market.openOrders().find((order) => order.side === side);
  const room = MAX_POSITION - (side === 'buy' ? market.position : -market.position);
  if (resting && resting.price !== price) market.cancel(resting.id);
  if (!resting && price !== undefined && room >= SIZE) market.place({ side, price, quantity: SIZE });
}

const paths = process.argv.slice(2);
const { summary } = await backtest({
  recording: paths.length > 0 ? paths : fileURLToPath(new URL('recordings/demo-snapshots.csv', import.meta.url)),
  latencyMs: 20,
  commission: '0.00002',
  strategy: {
    onBook(market) {
      if (!market.isOpen) return;
      quote(market, 'buy', market.bids()[0]?.price);
      quote(market, 'sell', market.asks()[0]?.price);
    },
  },
});
console.log(summary);

// Quotes a bid and an ask around the last trade until Ctrl-C, leaning against its position.
//   EVENBOOK_KEY=... npx tsx examples/market-maker.ts MARKET QUANTITY [FIRST_PRICE]
import { setTimeout as sleep } from 'node:timers/promises';
import { type Book, Client, ClientError } from 'evenbook/client';

const { EVENBOOK_URL: url = 'http://127.0.0.1:4000', EVENBOOK_KEY: key } = process.env;
const [market = '', quantity = '', firstPrice] = process.argv.slice(2);
const HALF_SPREAD_TICKS = 5;
const PAUSE_MS = 200;

const client = new Client({ url, key });
const start = await client.request<{
  viewer: { accounts: { nodes: [{ id: string }] } };
  market: { tickSize: string; ticker: { lastPrice: string | null } } | null;
}>(
  `query ($market: String!) {
    viewer { accounts(first: 1) { nodes { id } } }
    market(symbol: $market) { tickSize ticker { lastPrice } }
  }`,
  { market },
);
if (start.market === null) throw new Error(`There is no market "${market}".`);
const [{ id: accountId }] = start.viewer.accounts.nodes;
const { tickSize, ticker } = start.market;
const ticksOf = (price: string | undefined) => Math.round(Number(price) / Number(tickSize));
const priceOf = (ticks: number) => (ticks * Number(tickSize)).toFixed(tickSize.split('.')[1]?.length ?? 0);

let lastTicks = ticksOf(ticker.lastPrice ?? firstPrice);
if (Number.isNaN(lastTicks)) throw new Error('The market has not traded yet, so give a first price.');
let book: Book | undefined;
let position = 0;
let isQuoted = false;

client.book({ market }, { next: (latest) => (book = latest) });
client.trades({ market }, { next: ({ price }) => ([lastTicks, isQuoted] = [ticksOf(price), false]) });
client.fills(
  { accountId },
  {
    next(fill) {
      if (fill.trade.market.symbol !== market) return;
      position += (fill.order.side === 'BUY' ? 1 : -1) * Number(fill.quantity);
      isQuoted = false;
      console.log(`${fill.order.side} ${fill.quantity} at ${fill.price}, position ${position}`);
    },
  },
);
// The quotes end with the connection, so a crash leaves none behind, and a reconnect needs new ones.
client.onState(() => (isQuoted = false));

async function quote({ bids: [bid], asks: [ask] }: Book): Promise<void> {
  const centre = lastTicks - Math.round(position / Number(quantity));
  const buyTicks = Math.min(centre - HALF_SPREAD_TICKS, ask ? ticksOf(ask.price) - 1 : Infinity);
  const sellTicks = Math.max(centre + HALF_SPREAD_TICKS, bid ? ticksOf(bid.price) + 1 : 0);
  const order = { accountId, market, quantity, postOnly: true, cancelOnDisconnect: true };
  const inputs = [
    { ...order, side: 'BUY', price: priceOf(buyTicks) },
    { ...order, side: 'SELL', price: priceOf(sellTicks) },
  ];
  const { placeOrders } = await client.request<{ placeOrders: { error: { message: string } | null }[] }>(
    `mutation ($accountId: ID!, $market: String!, $inputs: [PlaceOrderInput!]!) {
      cancelAllOrders(input: { accountId: $accountId, market: $market }) { cancelledCount }
      placeOrders(inputs: $inputs) { error { message } }
    }`,
    { accountId, market, inputs },
  );
  for (const { error } of placeOrders) if (error) console.error(error.message);
}

process.once('SIGINT', () => client.close());
while (client.state !== 'closed') {
  if (book?.isLive && !isQuoted) {
    isQuoted = true;
    await quote(book).catch((error: unknown) => {
      if (!(error instanceof ClientError) || !['OUTCOME_UNKNOWN', 'UNAVAILABLE', 'CLOSED'].includes(error.code))
        throw error;
      // Quoting begins by cancelling, so it is safe to do again whether or not it ran.
      isQuoted = false;
    });
  }
  await sleep(PAUSE_MS);
}

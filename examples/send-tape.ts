// Sends a tape through GraphQL, prints the trades that the server streams, and reconciles the ledger.
//   ADMIN_KEY=... npx tsx examples/send-tape.ts TAPE [DECIMALS]
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, type Fill, type Trade } from 'evenbook/client';

const { EVENBOOK_URL: url = 'http://127.0.0.1:4000', ADMIN_KEY } = process.env;
const [path = '-', decimalsText = '2'] = process.argv.slice(2);
const decimals = Number(decimalsText);
const MOST_UNANSWERED = 2000;
const FUNDS = '1000000000000000000';

interface Payload {
  readonly error: { code: string; message: string } | null;
  readonly account: { id: string };
  readonly apiKey: string;
}

/** Cancelling or amending an order that has ended is ordinary on a tape. Any other refusal stops the run. */
async function mutate(client: Client, name: string, input: object, fields = ''): Promise<Payload> {
  const type = `${name.charAt(0).toUpperCase()}${name.slice(1)}Input`;
  const query = `mutation ($input: ${type}!) { payload: ${name}(input: $input) { ${fields} error { code message } } }`;
  const { payload } = await client.request<{ payload: Payload }>(query, { input });
  if (payload.error && payload.error.code !== 'ORDER_NOT_OPEN') throw new Error(payload.error.message);
  return payload;
}

function stop(where: string, error: unknown): never {
  console.error(`${where}: ${error instanceof Error ? error.message : error}`);
  process.exit(1);
}
process.on('uncaughtException', (error) => stop('send-tape', error));

// Each run has its own user, assets and markets. One account buys and the other sells.
const run = Date.now().toString(36).toUpperCase();
const admin = new Client({ url, key: ADMIN_KEY });
const user = await mutate(admin, 'createUser', { name: `Tape ${run}` }, 'account { id } apiKey');
const trader = new Client({ url, key: user.apiKey });
const buyerId = user.account.id;
const sellerId = (await mutate(trader, 'openAccount', { name: 'Seller' }, 'account { id }')).account.id;

async function createAsset(code: string, places: number, accountId: string): Promise<string> {
  await mutate(admin, 'createAsset', { code, decimals: places });
  await mutate(admin, 'deposit', { accountId, asset: code, amount: FUNDS, idempotencyKey: code });
  return code;
}
const quote = await createAsset(`${run}-CASH`, Math.max(decimals, 9), buyerId);

const trades: Trade[] = [];
const tapeIds = new Map<string, string | undefined>();
const noteOrder = ({ trade, liquidity, order }: Fill) =>
  tapeIds.set(`${trade.id} ${liquidity}`, order.clientOrderId?.split('@')[0]);
for (const accountId of [buyerId, sellerId]) trader.fills({ accountId }, { next: noteOrder });

const markets = new Map<string, string>();
async function createMarket(instrument: string): Promise<string> {
  const symbol = await createAsset(`${run}-${markets.size + 1}`, 0, sellerId);
  const grid = { tickSize: (10 ** -decimals).toFixed(decimals), lotSize: '1' };
  const rates = { makerCommissionRate: '0.001', takerCommissionRate: '0.002' };
  await mutate(admin, 'createMarket', { symbol, base: symbol, quote, ...grid, ...rates });
  trader.trades({ market: symbol }, { next: (trade) => trades.push(trade) });
  markets.set(instrument, symbol);
  return symbol;
}

// Commands on one connection run in the order sent, so a line does not wait for the answer to the one before.
const unanswered: Promise<unknown>[] = [];
const orders = new Map<string, { accountId: string; clientOrderId: string }>();

async function send(line: string, number: number): Promise<void> {
  const [kind = '', id = '', ...rest] = line.split(',').map((field) => field.trim());
  const submit = (name: string, input: object) =>
    unanswered.push(mutate(trader, name, input).catch((error: unknown) => stop(`Line ${number}`, error)));
  const order = orders.get(id);

  if (/^O$/i.test(kind)) {
    const timeInForce = /^(IOC|FOK)$/i.test(rest.at(-1) ?? '') ? rest.pop()?.toUpperCase() : 'GTC';
    const [quantity, price] = rest.splice(-2);
    const [letter = '', instrument = ''] = rest;
    if (!/^[BS]$/i.test(letter)) throw new Error('An order is O,id,B|S,[instrument,]quantity,price.');
    const [side, accountId] = /B/i.test(letter) ? ['BUY', buyerId] : ['SELL', sellerId];
    const market = markets.get(instrument) ?? (await createMarket(instrument));
    // A tape may use an id again, and an account may not.
    const name = { accountId, clientOrderId: `${id}@${number}` };
    orders.set(id, name);
    submit('placeOrder', { ...name, market, side, quantity, price, timeInForce, selfTradePrevention: 'NONE' });
  } else if (/^C$/i.test(kind)) {
    if (order && orders.delete(id)) submit('cancelOrder', order);
  } else if (/^M$/i.test(kind)) {
    if (order) submit('amendOrder', await amendment(order, rest));
  } else if (kind !== '') throw new Error('A line begins with O, C or M.');

  if (unanswered.length >= MOST_UNANSWERED) await Promise.all(unanswered.splice(0, MOST_UNANSWERED / 2));
}

/** A tape gives the open quantity and the API takes the total, so this line must wait to learn what has been filled. */
async function amendment(name: object, [quantity = '', price]: string[]): Promise<object> {
  await Promise.all(unanswered.splice(0));
  const { account } = await trader.request<{ account: { order: { id: string; filledQuantity: string } } }>(
    `query ($accountId: ID!, $clientOrderId: String!) {
      account(id: $accountId) { order(clientOrderId: $clientOrderId) { id filledQuantity } }
    }`,
    name,
  );
  return {
    orderId: account.order.id,
    price,
    quantity: String(BigInt(account.order.filledQuantity) + BigInt(quantity)),
  };
}

let lineCount = 0;
for await (const line of createInterface({
  input: path === '-' ? process.stdin : createReadStream(path),
  crlfDelay: Infinity,
})) {
  await send(line, ++lineCount).catch((error: unknown) => stop(`Line ${lineCount}`, error));
}
await Promise.all(unanswered);

// Every trade has one fill of the buyer's, which tells how many the streams have yet to bring.
const { account } = await trader.request<{ account: { count: number } }>(
  'query ($buyerId: ID!) { account(id: $buyerId) { count: lastFillSequence } }',
  { buyerId },
);
while (trades.length < account.count || tapeIds.size < 2 * account.count) await sleep(20);

trades.sort((a, b) => Number(a.id) - Number(b.id));
for (const [index, { id, takerSide, quantity, price }] of trades.entries()) {
  const [resting, incoming] = [tapeIds.get(`${id} MAKER`), tapeIds.get(`${id} TAKER`)];
  console.log(['T', index + 1, takerSide === 'BUY' ? 'S' : 'B', resting, incoming, quantity, price].join());
}

const { reconcile } = await admin.request<{
  reconcile: { reconciliation: { balanced: boolean; totals: { asset: { code: string }; sum: string }[] } };
}>('mutation { reconcile { reconciliation { balanced totals { asset { code } sum } } } }');
const { balanced, totals } = reconcile.reconciliation;
console.error(`${lineCount} lines, ${trades.length} trades. The ledger ${balanced ? 'is' : 'is NOT'} balanced.`);
for (const { asset, sum } of totals) if (asset.code.startsWith(run)) console.error(`${asset.code} sums to ${sum}`);

admin.close();
trader.close();
process.exitCode = balanced ? 0 : 1;

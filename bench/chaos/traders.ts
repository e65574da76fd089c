// The load: accounts that trade, deposit and watch, and write down what they are told.

import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '../../test/support/random.js';
import { Caller, type Crowd } from './caller.js';
import { type AccountEvidence, DECIMALS, FILL, MOVEMENT, type Movement, ORDER, type Order, QUOTE } from './evidence.js';

export const MARKETS = ['GOLD', 'SALT'];
const ASSETS = [QUOTE, ...MARKETS];
const LONGEST_PAUSE_MS = 400;

const mutation = (name: string, type: string, fields = ''): string =>
  `mutation ($input: ${type}!) { ${name}(input: $input) { ${fields} error { code } } }`;
const PLACE = mutation('placeOrder', 'PlaceOrderInput', `order { ${ORDER} }`);
const CANCEL = mutation('cancelOrder', 'CancelOrderInput', `order { ${ORDER} }`);
const DEPOSIT = mutation('deposit', 'DepositInput', `movement { ${MOVEMENT} }`);

interface OrderPayload {
  readonly order: Order | null;
}

export async function openMarkets(admin: Caller): Promise<void> {
  for (const code of ASSETS) {
    await admin.insist(mutation('createAsset', 'CreateAssetInput'), { input: { code, decimals: DECIMALS } });
  }
  const terms = {
    quote: QUOTE,
    tickSize: '1',
    lotSize: '1',
    makerCommissionRate: '0.001',
    takerCommissionRate: '0.002',
  };
  for (const symbol of MARKETS) {
    await admin.insist(mutation('createMarket', 'CreateMarketInput'), { input: { symbol, base: symbol, ...terms } });
  }
}

export class Trader {
  readonly seen: AccountEvidence['seen'] = { orders: [], refusedIds: [], deposits: [], fills: [] };
  /** When the last order to be acknowledged was sent. */
  lastSuccessAtMs = 0;
  private readonly placed: { clientOrderId: string }[] = [];
  private requestCount = 0;

  private constructor(
    readonly accountId: string,
    readonly caller: Caller,
    private readonly admin: Caller,
    private readonly random: ReturnType<typeof seededRandom>,
  ) {}

  /** A new user with funds, who follows their fills. Odd seeds order over HTTP, even ones over WebSocket. */
  static async join(crowd: Crowd, admin: Caller, seed: number): Promise<Trader> {
    const { account, apiKey } = await admin.insist<{ account: { id: string }; apiKey: string }>(
      mutation('createUser', 'CreateUserInput', 'account { id } apiKey'),
      { input: { name: `Trader ${seed}` } },
    );
    const caller = new Caller(crowd, apiKey, seed % 2 === 1 ? 'http' : 'websocket');
    const trader = new Trader(account.id, caller, admin, seededRandom(seed));
    for (const asset of ASSETS) await trader.deposit(asset, asset === QUOTE ? 10_000_000 : 100_000);
    const fills = `subscription ($after: Sequence) { fills(accountId: "${account.id}", after: $after) { ${FILL} } }`;
    void caller.follow(fills, trader.seen.fills);
    return trader;
  }

  /** Ends only once it knows the outcome of all that it has sent. */
  async trade(isDone: () => boolean): Promise<void> {
    const { between, pick } = this.random;
    while (!isDone()) {
      const choice = between(1, 100);
      if (choice <= 70 || this.placed.length === 0) await this.place();
      else if (choice <= 90) await this.cancel();
      else if (choice <= 95) this.note(await this.caller.insist(PLACE, { input: pick(this.placed) }));
      else await this.deposit(pick(ASSETS), between(1, 100));
      await sleep(between(0, LONGEST_PAUSE_MS));
    }
  }

  private async place(): Promise<void> {
    const { between, chance, pick } = this.random;
    const input = {
      accountId: this.accountId,
      clientOrderId: `order-${++this.requestCount}`,
      market: pick(MARKETS),
      side: pick(['BUY', 'SELL']),
      price: String(between(97, 103)),
      quantity: String(chance(0.02) ? 1_000_000 : between(1, 10)),
      timeInForce: chance(0.1) ? 'IOC' : 'GTC',
    };
    const sentAtMs = performance.now();
    const first = await this.caller.attempt<OrderPayload>(PLACE, { input });
    // "Nothing was changed" is a promise too, so that order is not sent again.
    const isUnknown = 'failure' in first && first.failure !== 'UNAVAILABLE';
    const answer = isUnknown
      ? await this.caller.insist<OrderPayload>(PLACE, { input })
      : 'value' in first && first.value;
    if (!answer || answer.order === null) return void this.seen.refusedIds.push(input.clientOrderId);
    this.lastSuccessAtMs = sentAtMs;
    this.placed.push(input);
    this.note(answer);
  }

  private async cancel(): Promise<void> {
    const { clientOrderId } = this.random.pick(this.placed.slice(-5));
    this.note(await this.caller.insist(CANCEL, { input: { accountId: this.accountId, clientOrderId } }));
  }

  private async deposit(asset: string, amount: number): Promise<void> {
    const idempotencyKey = `deposit-${++this.requestCount}`;
    const input = { accountId: this.accountId, asset, amount: String(amount), idempotencyKey };
    const { movement } = await this.admin.insist<{ movement: Movement | null }>(DEPOSIT, { input });
    if (movement !== null) this.seen.deposits.push(movement);
  }

  private note({ order }: OrderPayload): void {
    if (order !== null) this.seen.orders.push(order);
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import { ADMIN_KEY, type Rig } from './rig.js';
import { LoadSocket, pipeline } from './socket.js';

export const MARKET = 'ABC-USD';
const ID_PREFIX = 'order-';
const PAYLOAD = 'order { id status filledQuantity } error { code }';
export const PLACE_ORDER = `mutation ($input: PlaceOrderInput!) { placeOrder(input: $input) { ${PAYLOAD} } }`;
export const PLACE_ORDERS = `mutation ($inputs: [PlaceOrderInput!]!) { placeOrders(inputs: $inputs) { ${PAYLOAD} } }`;

export interface Payload {
  readonly order: { readonly id: string } | null;
  readonly error: { readonly code: string } | null;
}

export function checkAccepted({ error }: Payload): void {
  if (error !== null) throw new Error(`An order was refused: ${error.code}`);
}

/** Counted from 1. */
export function numberOfOrder(clientOrderId: string): number {
  return Number(clientOrderId.slice(ID_PREFIX.length));
}

/** A market with commission, and a trader with a hundred funded accounts. */
export class Desk {
  orderCount = 0;
  private seed = 1;

  private constructor(
    readonly admin: LoadSocket,
    readonly trader: LoadSocket,
    readonly key: string,
    readonly accountIds: readonly string[],
  ) {}

  static async open(rig: Rig, url: string, accountCount = 100): Promise<Desk> {
    const admin = await LoadSocket.open(url, ADMIN_KEY);
    const rates = 'makerCommissionRate: "0.0005", takerCommissionRate: "0.001"';
    const { createUser } = await admin.ask<{ createUser: { apiKey: string } }>(`mutation {
      a: createAsset(input: { code: "ABC" }) { error { code } }
      b: createAsset(input: { code: "USD" }) { error { code } }
      createMarket(input: { symbol: "${MARKET}", base: "ABC", quote: "USD", tickSize: "0.01", lotSize: "1", ${rates} }) { error { code } }
      createUser(input: { name: "Load" }) { apiKey } }`);
    const trader = await LoadSocket.open(url, createUser.apiKey);
    rig.shutdown.add(() => [admin, trader].forEach((socket) => socket.close()));

    const accountIds: string[] = [];
    await pipeline(accountCount, 20, async () => {
      const opening = 'mutation { openAccount(input: { name: "Load" }) { account { id } } }';
      const accountId = (await trader.ask<{ openAccount: { account: { id: string } } }>(opening)).openAccount.account
        .id;
      accountIds.push(accountId);
      for (const asset of ['ABC', 'USD']) {
        const input = { accountId, asset, amount: '1000000000000', idempotencyKey: asset };
        await admin.ask('mutation ($input: DepositInput!) { deposit(input: $input) { error { code } } }', { input });
      }
    });
    return new Desk(admin, trader, createUser.apiKey, accountIds);
  }

  /** An order of one size with its own client order id, from any of the accounts. */
  order(side: 'BUY' | 'SELL', price: string, more?: object): object {
    const accountId = this.accountIds[this.random(this.accountIds.length)];
    const clientOrderId = ID_PREFIX + ++this.orderCount;
    return {
      accountId,
      market: MARKET,
      side,
      price,
      quantity: '10',
      selfTradePrevention: 'NONE',
      clientOrderId,
      ...more,
    };
  }

  /** The usual load: a buy or a sell at one of 21 prices. About four orders in ten trade on arrival, and the rest wait. */
  nextOrder(): object {
    return this.order(this.random(2) === 0 ? 'BUY' : 'SELL', ((9990 + this.random(21)) / 100).toFixed(2));
  }

  /** A load like the equity day's, where one order in sixteen trades on arrival. */
  nextQuote(): object {
    const [side, away] = this.random(2) === 0 ? (['BUY', -1] as const) : (['SELL', 1] as const);
    const ticksAway = this.random(16) === 0 ? -100 : 11 + this.random(20);
    return this.order(side, ((10_000 + away * ticksAway) / 100).toFixed(2));
  }

  async place(socket = this.trader, input = this.nextOrder()): Promise<void> {
    checkAccepted((await socket.ask<{ placeOrder: Payload }>(PLACE_ORDER, { input })).placeOrder);
  }

  async placeBatch(inputs: object[], socket = this.trader): Promise<Payload[]> {
    const { placeOrders } = await socket.ask<{ placeOrders: Payload[] }>(PLACE_ORDERS, { inputs });
    placeOrders.forEach(checkAccepted);
    return placeOrders;
  }

  /** Resolves once the worker has posted everything. */
  async settled(): Promise<void> {
    for (;;) {
      type Answer = { settlement: { journalSequence: number; postedSequence: number } };
      const { settlement } = await this.admin.ask<Answer>('{ settlement { journalSequence postedSequence } }');
      if (settlement.postedSequence === settlement.journalSequence) return;
      await sleep(10);
    }
  }

  async reconcile(): Promise<void> {
    type Answer = { reconcile: { reconciliation: { balanced: boolean } } };
    const { reconcile } = await this.admin.ask<Answer>('mutation { reconcile { reconciliation { balanced } } }');
    if (!reconcile.reconciliation.balanced) throw new Error('The ledger does not reconcile.');
  }

  private random(count: number): number {
    this.seed = (this.seed * 48_271) % 2_147_483_647;
    return this.seed % count;
  }
}

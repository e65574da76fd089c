import { Funds } from '../accounts/funds.js';
import { IdTable } from '../book/id-table.js';
import { Timetable } from '../book/timetable.js';
import { Account, mayUse } from './account.js';
import type { Actor } from './commands.js';
import { COMMISSION_ACCOUNT_ID, type Event, EXCHANGE_USER_ID, EXTERNAL_ACCOUNT_ID } from './events.js';
import type { MovementEvent } from './events.js';
import type { Asset } from './listing.js';
import type { Market } from './market.js';
import type { Order } from './order.js';
import { refuse } from './refusal.js';

/** Everything that the exchange knows, and the indexes into it. The rules are in the handlers. */
export class State {
  readonly assets = new Map<string, Asset>();
  readonly markets = new Map<string, Market>();
  readonly accounts = new Map<number, Account>();
  readonly accountsByOwner = new Map<number, Account[]>();
  readonly external = this.addAccount(new Account(EXTERNAL_ACCOUNT_ID, EXCHANGE_USER_ID, 'external'));
  readonly commission = this.addAccount(new Account(COMMISSION_ACCOUNT_ID, EXCHANGE_USER_ID, 'commission'));
  readonly funds = new Funds();
  /** Open orders only. */
  readonly orders = new IdTable<Order>();
  readonly ordersBySession = new Map<string, Set<Order>>();
  readonly pendingWithdrawals = new Map<number, MovementEvent>();
  readonly expiries = new Timetable<Order>('rising');
  readonly deadManSwitches = new Timetable<Account>('rising');

  timeMs = 0;
  lastOrderId = 0;
  lastTradeId = 0;
  lastMovementId = 0;

  /** What the running command has done so far. */
  events: Event[] = [];
  /** Stops that the running command has triggered, waiting for their turn. */
  readonly triggered: Order[] = [];

  /** `maxOpenOrders` is for each account; 0 means no limit. */
  constructor(readonly maxOpenOrders: number) {}

  addAccount(account: Account): Account {
    this.accounts.set(account.id, account);
    const siblings = this.accountsByOwner.get(account.ownerId);
    if (siblings === undefined) this.accountsByOwner.set(account.ownerId, [account]);
    else siblings.push(account);
    return account;
  }

  setDeadManSwitch(account: Account, cancelAllAtMs: number | null): void {
    account.cancelAllAtMs = cancelAllAtMs;
    if (cancelAllAtMs === null) this.deadManSwitches.delete(account);
    else this.deadManSwitches.set(account, cancelAllAtMs);
  }

  /** Keeps a withdrawal for as long as it is pending. */
  trackWithdrawal(movement: MovementEvent): void {
    const countBefore = this.pendingWithdrawals.size;
    if (movement.status === 'PENDING') this.pendingWithdrawals.set(movement.id, movement);
    else this.pendingWithdrawals.delete(movement.id);
    this.account(movement.fromAccountId).pendingWithdrawalCount += this.pendingWithdrawals.size - countBefore;
  }

  addOrder(order: Order): void {
    this.lastOrderId = Math.max(this.lastOrderId, order.id);
    this.orders.add(order);
    order.account.addOrder(order);
    order.account.noteClientOrderId(order.clientOrderId);
    if (order.details === null) return;
    const { expiresAtMs, sessionId } = order.details;
    if (expiresAtMs !== undefined) this.expiries.set(order, expiresAtMs);
    if (sessionId === undefined) return;
    this.ordersBySession.set(sessionId, (this.ordersBySession.get(sessionId) ?? new Set<Order>()).add(order));
  }

  removeOrder(order: Order): void {
    order.market.dequeue(order);
    this.orders.delete(order);
    order.account.removeOrder(order);
    if (order.details === null) return;
    const { expiresAtMs, sessionId } = order.details;
    if (expiresAtMs !== undefined) this.expiries.delete(order);
    if (sessionId === undefined) return;
    const session = this.ordersBySession.get(sessionId);
    if (session?.delete(order) && session.size === 0) this.ordersBySession.delete(sessionId);
  }

  /** The other order of a one-cancels-the-other pair, while it is open. */
  linkedOrder({ details }: Order): Order | undefined {
    return details?.linkedOrderId === undefined ? undefined : this.orders.get(details.linkedOrderId);
  }

  /** For an id that the exchange itself has recorded. */
  account(id: number): Account {
    return this.accounts.get(id) ?? missing(`account ${id}`);
  }

  market(symbol: string): Market {
    return this.markets.get(symbol) ?? missing(`market ${symbol}`);
  }

  asset(code: string): Asset {
    return this.assets.get(code) ?? missing(`asset ${code}`);
  }

  requireAsset(code: string, field = 'asset'): Asset {
    return this.assets.get(code) ?? refuse('NOT_FOUND', `There is no asset ${quoted(code)}.`, field);
  }

  requireMarket(symbol: string, field = 'market'): Market {
    return this.markets.get(symbol) ?? refuse('NOT_FOUND', `There is no market ${quoted(symbol)}.`, field);
  }

  /** Somebody else's account gets the same answer as none. */
  requireAccount(actor: Actor, id: number, field = 'accountId'): Account {
    const account = this.accounts.get(id);
    if (account === undefined || !mayUse(actor, account)) refuse('NOT_FOUND', 'There is no such account.', field);
    return account;
  }

  requireCustomerAccount(actor: Actor, id: number, field = 'accountId'): Account {
    const account = this.requireAccount(actor, id, field);
    if (account.ownerId === EXCHANGE_USER_ID) {
      refuse('INVALID_INPUT', `The exchange's ${account.name} account cannot be used for this.`, field);
    }
    return account;
  }
}

function quoted(text: string): string {
  return JSON.stringify(text.slice(0, 40));
}

function missing(what: string): never {
  throw new Error(`A record names ${what}, which the exchange does not know.`);
}

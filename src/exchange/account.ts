import { Wallet } from '../accounts/funds.js';
import type { Actor } from './commands.js';
import type { AccountEvent } from './events.js';
import type { Order } from './order.js';

export class Account extends Wallet {
  tier: string | null = null;
  isFrozen = false;
  /** When the dead-man switch fires. */
  cancelAllAtMs: number | null = null;
  lastFillSequence = 0;
  openOrderCount = 0;
  pendingWithdrawalCount = 0;
  /** The longest that it has ever used, and of those the last in text order. So a counter's next is always higher. */
  private highestClientOrderId = '';
  /** The open orders form a list by id, through the orders' own links. */
  private newestOrder: Order | null = null;

  constructor(
    readonly id: number,
    readonly ownerId: number,
    readonly name: string,
  ) {
    super(id);
  }

  /** Newest first, from just before the given order when that is still open. */
  *openOrders(before?: Order): Generator<Order> {
    for (let order = before ? before.older : this.newestOrder; order !== null; order = order.older) yield order;
  }

  /** Orders are added in order of id. */
  addOrder(order: Order): void {
    order.older = this.newestOrder;
    if (this.newestOrder !== null) this.newestOrder.newer = order;
    this.newestOrder = order;
    this.openOrderCount++;
  }

  removeOrder(order: Order): void {
    const { older, newer } = order;
    if (older !== null) older.newer = newer;
    if (newer === null) this.newestOrder = older;
    else newer.older = older;
    order.older = order.newer = null;
    this.openOrderCount--;
  }

  /** True only for an id that the account has never used. One that is not higher may be new as well. */
  isHighestSoFar(clientOrderId: string): boolean {
    const highest = this.highestClientOrderId;
    return clientOrderId.length === highest.length ? clientOrderId > highest : clientOrderId.length > highest.length;
  }

  noteClientOrderId(clientOrderId: string | null | undefined): void {
    if (clientOrderId != null && this.isHighestSoFar(clientOrderId)) this.highestClientOrderId = clientOrderId;
  }

  toEvent(): AccountEvent {
    const { id, ownerId, name, tier, isFrozen, cancelAllAtMs, lastFillSequence, highestClientOrderId } = this;
    return {
      kind: 'account',
      id,
      ownerId,
      name,
      tier,
      isFrozen,
      cancelAllAtMs,
      lastFillSequence,
      highestClientOrderId,
    };
  }
}

export function mayUse(actor: Actor, account: { readonly id: number; readonly ownerId: number }): boolean {
  if (actor.accountIds !== null && !actor.accountIds.includes(account.id)) return false;
  return actor.isAdmin || actor.userId === account.ownerId;
}

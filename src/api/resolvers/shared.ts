// What several subjects' resolvers need.

import { type Account, mayUse } from '../../exchange/account.js';
import type { Event } from '../../exchange/events.js';
import type { Market } from '../../exchange/market.js';
import { orRefusal, Refusal } from '../../exchange/refusal.js';
import type { State } from '../../exchange/state.js';
import { checkText } from '../../exchange/values.js';
import type { Outcome } from '../../journal/venue.js';
import type { Context } from '../context.js';
import { failure } from '../errors.js';
import { idOf } from '../ids.js';
import type { Account as AccountModel } from '../models.js';

/** The last event of its kind that the command gave. */
export function lastEvent<Kind extends Event['kind']>(outcome: Outcome, kind: Kind): (Event & { kind: Kind }) | null {
  if (outcome.kind !== 'accepted') return null;
  return outcome.events.findLast((event): event is Event & { kind: Kind } => event.kind === kind) ?? null;
}

export function refusalOf(outcome: Outcome): Refusal | null {
  return outcome.kind === 'refused' ? outcome.refusal : null;
}

/** A payload from work that may `refuse` before it reaches the exchange. */
export async function orError<Payload>(work: () => Promise<Payload>): Promise<Payload | { error: Refusal }> {
  try {
    return await work();
  } catch (thrown) {
    if (thrown instanceof Refusal) return { error: thrown };
    throw thrown;
  }
}

/** A subscription has no payload to carry a refusal, so these two fail instead. */
export function subscribedMarket(state: State, symbol: string): Market {
  const market = orRefusal(() => state.requireMarket(symbol));
  if (market instanceof Refusal) throw failure('NOT_FOUND', market.message);
  return market;
}

export function subscribedAccount(state: State, { actor }: Context, id: string): Account {
  const account = state.accounts.get(idOf(id));
  if (account === undefined || !mayUse(actor, account)) throw failure('NOT_FOUND', 'There is no such account.');
  return account;
}

/** Each event of a subscription is its field's value. */
export function itself<Item>(item: Item): Item {
  return item;
}

/** Text to look something up by. What nothing could be named becomes a name that nothing has, and is safe in a query. */
export function filterOf(text: string): string;
export function filterOf(text: string | null | undefined): string | undefined;
export function filterOf(text: string | null | undefined): string | undefined {
  if (text == null) return undefined;
  return orRefusal(() => checkText(text, 'filter')) instanceof Refusal ? '\t' : text;
}

/** What to search names and ids for, as a pattern for ILIKE. */
export function searchOf(search: string | null | undefined): { pattern: string; id: number } {
  const text = search?.trim() ?? '';
  return { pattern: text === '' ? '%' : `%${filterOf(text).replace(/[\\%_]/g, '\\$&')}%`, id: idOf(text) };
}

/** The account of a record that the caller has been allowed to see. */
export function ownAccount(context: Context, id: number): AccountModel {
  const account = context.account(id);
  if (account === null) throw failure('FORBIDDEN', 'The credentials do not reach this account.');
  return account;
}

export function checkPeriod({ from, to }: { from?: number | null; to?: number | null }): {
  fromMs: number | null;
  toMs: number | null;
} {
  if (from != null && to != null && to < from) throw failure('BAD_USER_INPUT', '"to" cannot be before "from".');
  return { fromMs: from ?? null, toMs: to ?? null };
}

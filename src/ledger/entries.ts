// The rules of posting: which entries each event gives.

import { COMMISSION_ACCOUNT_ID, type MovementEvent, type TradeEvent } from '../exchange/events.js';
import type { Commit } from '../journal/format.js';
import { forEachEvent } from '../journal/store.js';

export type EntryKind = MovementEvent['type'] | 'TRADE' | 'COMMISSION';

export interface Entry {
  readonly journalSequence: number;
  readonly line: number;
  readonly accountId: number;
  readonly asset: string;
  readonly kind: EntryKind;
  /** The id of the trade or movement. */
  readonly causeId: number;
  readonly amountUnits: bigint;
  balanceAfterUnits: bigint;
  readonly occurredAtMs: number;
}

export interface Holding {
  readonly accountId: number;
  readonly asset: string;
  amountUnits: bigint;
}

/** Two entries for each posting, in journal order. Their balances are filled in by `Holdings.add`. */
export function entriesOf(commits: readonly Commit[]): Entry[] {
  const entries: Entry[] = [];
  let journalSequence = 0;
  let occurredAtMs = 0;
  let line = 0;

  function enter(kind: EntryKind, causeId: number, accountId: number, asset: string, amountUnits: bigint): void {
    const balanceAfterUnits = 0n;
    entries.push({
      journalSequence,
      line,
      accountId,
      asset,
      kind,
      causeId,
      amountUnits,
      balanceAfterUnits,
      occurredAtMs,
    });
    line++;
  }

  function post(kind: EntryKind, causeId: number, from: number, to: number, asset: string, units: bigint): void {
    if (units === 0n) return;
    enter(kind, causeId, from, asset, -units);
    enter(kind, causeId, to, asset, units);
  }

  /** Proceeds come before commission, and the taker's commission before a rebate, so no balance dips below zero. */
  function postTrade({ id, takerSide, base, quote, quantityUnits, valueUnits, maker, taker }: TradeEvent): void {
    const [buyer, seller] = takerSide === 'BUY' ? [taker, maker] : [maker, taker];
    post('TRADE', id, seller.accountId, buyer.accountId, base, quantityUnits);
    post('TRADE', id, buyer.accountId, seller.accountId, quote, valueUnits);
    post('COMMISSION', id, taker.accountId, COMMISSION_ACCOUNT_ID, quote, taker.commissionUnits);
    post('COMMISSION', id, maker.accountId, COMMISSION_ACCOUNT_ID, quote, maker.commissionUnits);
  }

  forEachEvent(commits, (event, sequence, timeMs) => {
    if (sequence !== journalSequence) line = 0;
    journalSequence = sequence;
    occurredAtMs = timeMs;
    if (event.kind === 'trade') {
      postTrade(event);
    } else if (event.kind === 'movement' && event.status === 'COMPLETED') {
      post(event.type, event.id, event.fromAccountId, event.toAccountId, event.asset, event.amountUnits);
    }
  });
  return entries;
}

/** Running balances, worked out from entries alone. */
export class Holdings {
  private readonly byAsset = new Map<string, Map<number, Holding>>();

  of(accountId: number, asset: string): Holding {
    let byAccount = this.byAsset.get(asset);
    if (byAccount === undefined) this.byAsset.set(asset, (byAccount = new Map<number, Holding>()));
    let holding = byAccount.get(accountId);
    if (holding === undefined) byAccount.set(accountId, (holding = { accountId, asset, amountUnits: 0n }));
    return holding;
  }

  add(entries: readonly Entry[]): void {
    for (const entry of entries) {
      entry.balanceAfterUnits = this.of(entry.accountId, entry.asset).amountUnits += entry.amountUnits;
    }
  }

  all(): Holding[] {
    return [...this.byAsset.values()].flatMap((byAccount) => [...byAccount.values()]);
  }
}

/** An entry as the driver returns it, selected with `ENTRY_COLUMNS`. */
export type EntryRow = Omit<Entry, 'amountUnits' | 'balanceAfterUnits'> & { amount: string; balanceAfter: string };

export const ENTRY_COLUMNS = `journal_sequence::float8 AS "journalSequence", line, account_id AS "accountId", asset, kind,
  cause_id::float8 AS "causeId", amount_units AS amount, balance_after_units AS "balanceAfter",
  (extract(epoch FROM occurred_at) * 1000)::float8 AS "occurredAtMs"`;

export function entryOf({ amount, balanceAfter, ...row }: EntryRow): Entry {
  return { ...row, amountUnits: BigInt(amount), balanceAfterUnits: BigInt(balanceAfter) };
}

// Recognises repeated client order ids and idempotency keys, for ever, without keeping them all in memory.

import type pg from 'pg';
import { mayUse } from '../exchange/account.js';
import type { OrderRequest } from '../exchange/commands.js';
import type { ClaimEvent, Event } from '../exchange/events.js';
import { execute } from '../exchange/exchange.js';
import { orRefusal, Refusal } from '../exchange/refusal.js';
import type { State } from '../exchange/state.js';
import { checkText } from '../exchange/values.js';
import { readCursor } from './cursors.js';
import { fingerprintOf } from './fingerprint.js';
import { commitsBetween, forEachEvent } from './store.js';
import type { Outcome, Submission } from './venue.js';

export type ClaimKey = Pick<ClaimEvent, 'accountId' | 'scope' | 'key'>;
export const ORDER_SCOPE = 'order';

/** Where claims end up: the history, which lags the journal. */
export interface ClaimArchive {
  catchUp(sequence: number): Promise<void>;
  findClaims(keys: readonly ClaimKey[]): Promise<ClaimEvent[]>;
}

export class Claims {
  /** Claims that the archive may not have yet, in two generations so that the older can be dropped whole. */
  private newer = new Map<string, ClaimEvent>();
  private older = new Map<string, ClaimEvent>();
  /** What the archive held for the batch in hand. */
  private fetched = new Map<string, ClaimEvent>();

  private constructor(
    private readonly archive: ClaimArchive,
    private olderEndsAt: number,
  ) {}

  /** Takes what the archive lacks from the journal, so that no order waits for a history that is locked or stuck. */
  static async load(pool: pg.Pool, archive: ClaimArchive, through: number): Promise<Claims> {
    const claims = new Claims(archive, through);
    const { sequence } = await readCursor(pool, 'history');
    for await (const commits of commitsBetween(pool, sequence, through)) {
      forEachEvent(commits, (event) => event.kind === 'claim' && claims.older.set(nameOf(event), event));
    }
    return claims;
  }

  /** Gets ready to run a batch, with at most one query. Null when it needs none. */
  prepare(batch: readonly Submission[]): Promise<void> | null {
    this.fetched = new Map();
    const unknown: ClaimKey[] = [];
    for (const submission of batch) {
      for (const key of keysOf(submission)) {
        if (key === null || problemWith(key) !== null) continue;
        const recent = this.find(key);
        // Kept at hand, since its generation may be dropped while the query runs.
        if (recent === undefined) unknown.push(key);
        else this.fetched.set(nameOf(key), recent);
      }
    }
    return unknown.length === 0 ? null : this.fetch(unknown);
  }

  /** Runs a command of the prepared batch, unless it has run before. */
  run(state: State, submission: Submission): Outcome {
    const { command, clientOrder } = submission;
    const keys = keysOf(submission);
    if (keys.length === 0) return outcomeOf(execute(state, command));

    const earlier: (ClaimEvent | undefined)[] = [];
    for (const key of keys) {
      const refusal = key && problemWith(key);
      if (refusal) return outcomeOf(refusal);
      const account = key && state.accounts.get(key.accountId);
      earlier.push(account && mayUse(command.actor, account) ? this.find(key) : undefined);
    }
    if (clientOrder !== undefined && command.kind === 'cancelOrder') {
      return outcomeOf(execute(state, { ...command, orderId: earlier[0]?.subjectId ?? 0 }));
    }

    const fingerprint = fingerprintOf(command);
    const taken = earlier.findIndex((claim) => claim !== undefined);
    const claim = earlier[taken];
    if (claim !== undefined) {
      if (claim.fingerprint !== fingerprint) return outcomeOf(conflictWith(claim));
      // The orders of a pair have consecutive ids, so either one's claim leads to both.
      return { kind: 'repeated', subjectIds: keys.map((_, index) => claim.subjectId - taken + index) };
    }

    const firstId = (keys.some((key) => key?.scope === ORDER_SCOPE) ? state.lastOrderId : state.lastMovementId) + 1;
    const events = execute(state, command);
    if (events instanceof Refusal) return outcomeOf(events);
    keys.forEach((key, index) => {
      if (key === null) return;
      const { accountId, scope } = key;
      const made: ClaimEvent = {
        kind: 'claim',
        accountId,
        scope,
        key: key.key,
        fingerprint,
        subjectId: firstId + index,
      };
      this.newer.set(nameOf(key), made);
      events.push(made);
    });
    return outcomeOf(events);
  }

  /** Drops the older generation once the archive has it. `latestSequence` must cover every claim made so far. */
  async forgetOlder(latestSequence: () => Promise<number>): Promise<void> {
    await this.archive.catchUp(this.olderEndsAt);
    this.older = this.newer;
    this.newer = new Map();
    this.olderEndsAt = await latestSequence();
  }

  private async fetch(keys: readonly ClaimKey[]): Promise<void> {
    for (const claim of await this.archive.findClaims(keys)) this.fetched.set(nameOf(claim), claim);
  }

  private find(key: ClaimKey): ClaimEvent | undefined {
    const name = nameOf(key);
    return this.newer.get(name) ?? this.older.get(name) ?? this.fetched.get(name);
  }
}

const NO_KEYS: readonly ClaimKey[] = [];

/** One for each order or movement that the command makes, null where that has no key; none when nothing has. */
function keysOf({ command, clientOrder }: Submission): readonly (ClaimKey | null)[] {
  if (clientOrder !== undefined) return [orderKey(clientOrder)];
  if (command.kind === 'placeOrder') return command.order.clientOrderId == null ? NO_KEYS : [orderKey(command.order)];
  if (command.kind === 'placeOcoOrders') return [orderKey(command.limit), orderKey(command.stop)];
  if (!('idempotencyKey' in command)) return NO_KEYS;
  return [{ accountId: command.accountId, scope: command.kind, key: command.idempotencyKey }];
}

function orderKey({ accountId, clientOrderId }: Pick<OrderRequest, 'accountId' | 'clientOrderId'>): ClaimKey | null {
  return clientOrderId == null ? null : { accountId, scope: ORDER_SCOPE, key: clientOrderId };
}

function nameOf({ accountId, scope, key }: ClaimKey): string {
  return `${accountId} ${scope} ${key}`;
}

function fieldOf({ scope }: ClaimKey): string {
  return scope === ORDER_SCOPE ? 'clientOrderId' : 'idempotencyKey';
}

function problemWith(key: ClaimKey): Refusal | null {
  const checked = orRefusal(() => checkText(key.key, fieldOf(key)));
  return checked instanceof Refusal ? checked : null;
}

function conflictWith(claim: ClaimKey): Refusal {
  const field = fieldOf(claim);
  return new Refusal('IDEMPOTENCY_CONFLICT', `This ${field} was used before, with other values.`, field);
}

function outcomeOf(result: readonly Event[] | Refusal): Outcome {
  return result instanceof Refusal ? { kind: 'refused', refusal: result } : { kind: 'accepted', events: result };
}

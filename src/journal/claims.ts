// Recognises repeated client order ids and idempotency keys, for ever, without keeping them all in memory.

import type pg from 'pg';
import { mayUse } from '../exchange/account.js';
import type { Command, OrderRequest } from '../exchange/commands.js';
import type { ClaimEvent, Event } from '../exchange/events.js';
import { execute } from '../exchange/exchange.js';
import { orRefusal, Refusal } from '../exchange/refusal.js';
import type { State } from '../exchange/state.js';
import { checkText } from '../exchange/values.js';
import { type ClaimKey, ClaimSet } from './claim-set.js';
import { readCursor } from './cursors.js';
import { fingerprintOf } from './fingerprint.js';
import { commitsBetween, forEachEvent } from './store.js';
import type { Outcome, Submission } from './venue.js';

export const ORDER_SCOPE = 'order';

/** Where claims end up: the history, which lags the journal. */
export interface ClaimArchive {
  catchUp(sequence: number): Promise<void>;
  findClaims(keys: readonly ClaimKey[]): Promise<ClaimEvent[]>;
}

/** A key of a command, and what was known of it when its batch was prepared. */
interface Lookup extends ClaimKey {
  readonly problem: Refusal | null;
  earlier: ClaimEvent | undefined;
}

/** One for each order or movement that a command makes, null where that has no key; none when nothing has. */
export type Lookups = readonly (Lookup | null)[];

export class Claims {
  /** Claims that the archive may not have yet, in two generations so that the older can be dropped whole. */
  private newer = new ClaimSet();
  private older = new ClaimSet();

  private constructor(
    private readonly archive: ClaimArchive,
    private olderEndsAt: number,
  ) {}

  /** Takes what the archive lacks from the journal, so that no order waits for a history that is locked or stuck. */
  static async load(pool: pg.Pool, archive: ClaimArchive, through: number): Promise<Claims> {
    const claims = new Claims(archive, through);
    const { sequence } = await readCursor(pool, 'history');
    for await (const commits of commitsBetween(pool, sequence, through)) {
      forEachEvent(commits, (event) => event.kind === 'claim' && claims.older.add(event));
    }
    return claims;
  }

  /** Looks up the keys of a batch, with at most one query. Client order ids that keep rising need none. */
  async prepare(state: State, batch: readonly Submission[]): Promise<Lookups[]> {
    const lookups = batch.map(lookupsOf);
    const unknown: Lookup[] = [];
    for (const keys of lookups) {
      for (const lookup of keys) {
        if (lookup === null || lookup.problem !== null || isSurelyNew(state, lookup)) continue;
        lookup.earlier = this.newer.find(lookup) ?? this.older.find(lookup);
        if (lookup.earlier === undefined) unknown.push(lookup);
      }
    }
    if (unknown.length === 0) return lookups;
    const archived = new ClaimSet();
    for (const claim of await this.archive.findClaims(unknown)) archived.add(claim);
    for (const lookup of unknown) lookup.earlier = archived.find(lookup);
    return lookups;
  }

  /** Runs a command of the batch that was prepared last, unless it has run before. */
  run(state: State, { command, clientOrder }: Submission, keys: Lookups): Outcome {
    if (keys.length === 0) return outcomeOf(execute(state, command));
    for (const key of keys) if (key?.problem) return outcomeOf(key.problem);

    if (clientOrder !== undefined && command.kind === 'cancelOrder') {
      const orderId = this.earlierClaim(state, command, keys[0])?.subjectId ?? 0;
      return outcomeOf(execute(state, { ...command, orderId }));
    }

    const fingerprint = fingerprintOf(command);
    for (let index = 0; index < keys.length; index++) {
      const claim = this.earlierClaim(state, command, keys[index]);
      if (claim === undefined) continue;
      if (claim.fingerprint !== fingerprint) return outcomeOf(conflictWith(claim));
      // The orders of a pair have consecutive ids, so either one's claim leads to both.
      return repeated(claim.subjectId - index, keys.length);
    }

    let subjectId = 'idempotencyKey' in command ? state.lastMovementId : state.lastOrderId;
    const events = execute(state, command);
    if (events instanceof Refusal) return outcomeOf(events);
    for (const lookup of keys) {
      subjectId++;
      if (lookup === null) continue;
      const { accountId, scope, key } = lookup;
      const made: ClaimEvent = { kind: 'claim', accountId, scope, key, fingerprint, subjectId };
      this.newer.add(made);
      events.push(made);
    }
    return outcomeOf(events);
  }

  /** Drops the older generation once the archive has it. `latestSequence` must cover every claim made so far. */
  async forgetOlder(latestSequence: () => Promise<number>): Promise<void> {
    await this.archive.catchUp(this.olderEndsAt);
    this.older = this.newer;
    this.newer = new ClaimSet();
    this.olderEndsAt = await latestSequence();
  }

  private earlierClaim(state: State, { actor }: Command, key: Lookup | null | undefined): ClaimEvent | undefined {
    if (key == null || isSurelyNew(state, key)) return undefined;
    // A command before it in the same batch may have made the claim.
    const claim = key.earlier ?? this.newer.find(key);
    return claim && mayUse(actor, state.account(claim.accountId)) ? claim : undefined;
  }
}

function lookupsOf({ command, clientOrder }: Submission): Lookups {
  if (clientOrder !== undefined) return [orderLookup(clientOrder)];
  if (command.kind === 'placeOrder') return command.order.clientOrderId == null ? [] : [orderLookup(command.order)];
  if (command.kind === 'placeOcoOrders') return [orderLookup(command.limit), orderLookup(command.stop)];
  if (!('idempotencyKey' in command)) return [];
  return [lookupOf({ accountId: command.accountId, scope: command.kind, key: command.idempotencyKey })];
}

function orderLookup({ accountId, clientOrderId }: Pick<OrderRequest, 'accountId' | 'clientOrderId'>): Lookup | null {
  return clientOrderId == null ? null : lookupOf({ accountId, scope: ORDER_SCOPE, key: clientOrderId });
}

function lookupOf(claimKey: ClaimKey): Lookup {
  const { accountId, scope, key } = claimKey;
  return { accountId, scope, key, problem: problemWith(claimKey), earlier: undefined };
}

function isSurelyNew(state: State, { accountId, scope, key }: ClaimKey): boolean {
  return scope === ORDER_SCOPE && state.accounts.get(accountId)?.isHighestSoFar(key) === true;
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

function repeated(firstId: number, count: number): Outcome {
  return { kind: 'repeated', subjectIds: Array.from({ length: count }, (_, index) => firstId + index) };
}

function outcomeOf(result: readonly Event[] | Refusal): Outcome {
  return result instanceof Refusal ? { kind: 'refused', refusal: result } : { kind: 'accepted', events: result };
}

import type { Database } from '../database/connect.js';
import { mayUse } from '../exchange/account.js';
import type { Command } from '../exchange/commands.js';
import type { Asset, Listing } from '../exchange/listing.js';
import type { State } from '../exchange/state.js';
import type { Audit } from '../identity/api-keys.js';
import type { Authenticator } from '../identity/authenticator.js';
import type { Principal } from '../identity/principal.js';
import type { Queues } from '../jobs/queues.js';
import type { Outcome, Submission, Venue } from '../journal/venue.js';
import { failure } from './errors.js';
import type { Account } from './models.js';
import type { RateLimit } from './operations/rate-limit.js';
import type { Records } from './records.js';
import type { Feed } from './streams/feed.js';
import type { Polls } from './streams/polls.js';

/** What the server gives the API to work with. */
export interface Services {
  readonly venue: Venue;
  readonly database: Database;
  readonly records: Records;
  readonly queues: Queues;
  readonly authenticator: Authenticator;
  readonly feed: Feed;
  readonly polls: Polls;
  readonly rateLimit: RateLimit;
  readonly recordingsFolder: string | undefined;
  readonly maxWaitingCommands: number;
  /** Hears of each unexpected error. */
  readonly report: (cause: unknown) => void;
  /** Hears of each command's end: "accepted", "repeated", or the code that it was refused or failed with. */
  readonly observe: (kind: Command['kind'], outcome: string, seconds: number) => void;
}

/** A request as the audit log names it. */
export type Action = readonly [name: string, input: unknown];

/** Who asks, and their way to the exchange. It keeps nothing between requests, so a connection needs only one. */
export class Context {
  constructor(
    readonly services: Services,
    readonly principal: Principal | null,
    /** Over WebSocket: ties an order to this connection, and returns the connection's id. */
    readonly joinSession: (() => string) | null = null,
  ) {}

  get actor(): Principal {
    if (this.principal === null)
      throw failure('UNAUTHENTICATED', 'This needs credentials: "Authorization: Bearer KEY".');
    return this.principal;
  }

  read<Result>(look: (state: State) => Result): Promise<Result> {
    return this.services.venue.replica.read(look);
  }

  /** For a symbol from the exchange's own records. */
  listing(symbol: string): Listing {
    return this.services.venue.replica.state.market(symbol).listing;
  }

  /** For a code from the exchange's own records. */
  asset(code: string): Asset {
    return this.services.venue.replica.state.asset(code);
  }

  /** For an id from a durable record. Null if the caller may not see the account. */
  account(id: number): Account | null {
    const account = this.services.venue.replica.state.accounts.get(id);
    return account !== undefined && this.principal !== null && mayUse(this.principal, account) ? account : null;
  }

  /** Submits at once, so that commands keep the order of the requests. */
  submit(command: Command, action: Action, clientOrder?: Submission['clientOrder']): Promise<Outcome> {
    const { venue, observe } = this.services;
    const audit = this.audit(action);
    const startedAtMs = performance.now();
    const pending = venue.submit({ command, clientOrder, audit: audit ? { kind: 'audit', ...audit } : undefined });
    const onEnd = (ending: unknown): void =>
      observe(command.kind, nameOfEnding(ending), (performance.now() - startedAtMs) / 1000);
    pending.then(onEnd, onEnd);
    return pending;
  }

  audit([action, input]: Action): Audit {
    const { isAdmin, userId, keyId } = this.actor;
    return isAdmin ? { userId, keyId, action, details: JSON.stringify(input) } : null;
  }
}

function nameOfEnding(ending: unknown): string {
  if (ending instanceof Error) return 'code' in ending ? String(ending.code) : 'OUTCOME_UNKNOWN';
  const outcome = ending as Outcome;
  return outcome.kind === 'refused' ? outcome.refusal.code : outcome.kind;
}

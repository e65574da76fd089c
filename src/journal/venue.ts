import type { Command } from '../exchange/commands.js';
import type { AuditEvent, Event } from '../exchange/events.js';
import type { Refusal } from '../exchange/refusal.js';
import type { Replica } from './replica.js';

export interface Submission {
  readonly command: Command;
  /** Names a cancellation's order in place of its id. It is looked up in the command's turn, so it cannot be early. */
  readonly clientOrder?: { readonly accountId: number; readonly clientOrderId: string };
  /** Stored with the command's events, if it is accepted. */
  readonly audit?: AuditEvent;
}

export type Outcome =
  | { readonly kind: 'accepted'; readonly events: readonly Event[] }
  /** The same request was accepted before, and made these orders or this movement. */
  | { readonly kind: 'repeated'; readonly subjectIds: readonly number[] }
  | { readonly kind: 'refused'; readonly refusal: Refusal };

/** The exchange as the API sees it: an engine in this process, or a gateway's way to one elsewhere. */
export interface Venue {
  readonly replica: Replica;
  /** Whether commands can be taken now. */
  readonly isReady: boolean;
  /** Commands that were submitted here and have not run yet. */
  readonly waitingCount: number;
  /** Resolves once the replica holds everything acknowledged before the call. Null when it always does. */
  catchUp(): Promise<void> | null;
  /** Commands run in the order of the calls. Resolves once the outcome is durable and in the replica, or throws an `Outage`. */
  submit(submission: Submission): Promise<Outcome>;
  /** Says that these connections are still open. The engine cancels the orders of those that it stops hearing of. */
  keepSessions(sessionIds: readonly string[]): void;
}

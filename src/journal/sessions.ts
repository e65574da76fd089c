import type { Actor } from '../exchange/commands.js';
import { EXCHANGE_USER_ID } from '../exchange/events.js';
import type { Venue } from './venue.js';

export const SESSION_REPORT_MS = 1000;
/** How long a connection may go unreported, as when its gateway was killed, before its orders are cancelled. */
const SESSION_SILENCE_MS = 5000;

const EXCHANGE: Actor = { userId: EXCHANGE_USER_ID, isAdmin: true, accountIds: null };

/** Cancels the orders that were tied to a connection. */
export async function endSession(venue: Venue, sessionId: string): Promise<void> {
  await venue.submit({ command: { kind: 'endSession', actor: EXCHANGE, sessionId } });
}

/** Notices connections whose end nobody reported. */
export class SessionWatch {
  private lastHeardMs = new Map<string, number>();

  hear(sessionIds: readonly string[]): void {
    for (const id of sessionIds) this.lastHeardMs.set(id, performance.now());
  }

  /** Of the sessions that have orders, those silent for too long. One never heard of is timed from now. */
  silentAmong(sessionIds: readonly string[]): string[] {
    const nowMs = performance.now();
    this.lastHeardMs = new Map(sessionIds.map((id) => [id, this.lastHeardMs.get(id) ?? nowMs]));
    return sessionIds.filter((id) => nowMs - (this.lastHeardMs.get(id) ?? nowMs) > SESSION_SILENCE_MS);
  }
}

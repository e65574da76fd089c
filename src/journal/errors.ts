/** Stored data cannot be trusted or understood. Trying again will not help. */
export class JournalError extends Error {}

export type OutageCode = 'UNAVAILABLE' | 'OVERLOADED' | 'OUTCOME_UNKNOWN';

const MESSAGES: Record<OutageCode, string> = {
  UNAVAILABLE: 'The exchange is not available just now, and nothing was changed. Try again shortly.',
  OVERLOADED: 'Too many commands are waiting for the journal, and nothing was changed. Try again shortly.',
  OUTCOME_UNKNOWN:
    'Outcome unknown: the command may or may not have been carried out. Retry with the same client order id or idempotency key.',
};

/** A request got no answer from the exchange, through no fault of its own. */
export class Outage extends Error {
  constructor(
    readonly code: OutageCode,
    message = MESSAGES[code],
  ) {
    super(message);
  }
}

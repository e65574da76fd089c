// Trades and fills are numbered without gaps, so their streams go on from the last one seen.

import type { Connection } from './connection.js';
import { notify } from './error.js';
import { type Attempt, type Observer, persist } from './persist.js';
import type { Stop } from './session.js';

export type Side = 'BUY' | 'SELL';

/** Prices and quantities are exact decimal strings, and times are RFC 3339. */
export interface Trade {
  readonly id: string;
  readonly sequence: number;
  readonly takerSide: Side;
  readonly price: string;
  readonly quantity: string;
  readonly executedAt: string;
}

export interface Fill {
  readonly id: string;
  readonly sequence: number;
  readonly liquidity: 'MAKER' | 'TAKER';
  readonly price: string;
  readonly quantity: string;
  readonly commission: string;
  readonly order: { readonly id: string; readonly clientOrderId: string | null; readonly side: Side };
  readonly trade: { readonly id: string; readonly executedAt: string; readonly market: { readonly symbol: string } };
}

interface Numbered {
  readonly latest: string;
  readonly events: string;
}

export const TRADES: Numbered = {
  latest: 'query ($of: String!) { source: market(symbol: $of) { latest: lastTradeSequence } }',
  events: `subscription ($of: String!, $after: Sequence) {
    event: trades(market: $of, after: $after) { id sequence takerSide price quantity executedAt }
  }`,
};

export const FILLS: Numbered = {
  latest: 'query ($of: ID!) { source: account(id: $of) { latest: lastFillSequence } }',
  events: `subscription ($of: ID!, $after: Sequence) {
    event: fills(accountId: $of, after: $after) {
      id sequence liquidity price quantity commission
      order { id clientOrderId side }
      trade { id executedAt market { symbol } }
    }
  }`,
};

export function followNumbered<Event extends { readonly sequence: number }>(
  connection: Connection,
  { latest, events }: Numbered,
  { of, after }: { of: string; after: number | undefined },
  observer: Observer<Event>,
): Stop {
  function follow(attempt: Attempt): void {
    const next = ({ event }: { event: Event }): void => {
      after = event.sequence;
      attempt.succeed();
      notify(() => observer.next(event));
    };
    attempt.run({ query: events, variables: { of, after } }, next, attempt.retry);
  }

  return persist(connection, observer, (attempt) => {
    if (after !== undefined) return follow(attempt);
    // Without a starting point, a connection lost before the first event would leave nothing to resume from.
    attempt.run<{ source: { latest: number } | null }>({ query: latest, variables: { of } }, ({ source }) => {
      // Where there is no such market or account, the subscription says so.
      after = source?.latest;
      follow(attempt);
    });
  });
}

// evenbook/client: the API over one WebSocket that reconnects by itself, for Node.js and browsers.

import { type Book, type BookOptions, followBook } from './book.js';
import { Connection, type ConnectionState, type Key } from './connection.js';
import { ClientError, notify } from './error.js';
import { type Fill, FILLS, followNumbered, type Trade, TRADES } from './numbered.js';
import { type Observer, persist } from './persist.js';
import type { Stop } from './session.js';

export type { PriceLevel } from './book-side.js';
export type { Side } from './numbered.js';
export type { Book, BookOptions, ConnectionState, Fill, Observer, Stop, Trade };
export { ClientError };

export interface ClientOptions {
  /** The server, such as `http://127.0.0.1:4000`. `/graphql` is added to an address that has no path. */
  readonly url: string;
  /** An API key or a token. A function is asked again for each connection, so it can give a fresh token. */
  readonly key?: Key | undefined;
  /** How long a request waits for a connection before it fails unsent. Five seconds, unless given. */
  readonly connectTimeoutMs?: number;
}

/** Connects at once, and keeps a Node.js process alive until it is closed. */
export class Client {
  private readonly connection: Connection;
  private readonly connectTimeoutMs: number;

  constructor({ url, key, connectTimeoutMs = 5000 }: ClientOptions) {
    this.connection = new Connection(socketUrlOf(url), key);
    this.connectTimeoutMs = connectTimeoutMs;
  }

  get state(): ConnectionState {
    return this.connection.state;
  }

  /** Calls the listener on each change of `state`. */
  onState(listener: (state: ConnectionState) => void): Stop {
    this.connection.listeners.add(listener);
    return () => void this.connection.listeners.delete(listener);
  }

  /**
   * Sends a query or mutation once, never twice, and gives its `data`. Requests leave in the order that they are made.
   * A mutation whose connection ends before its answer fails with `OUTCOME_UNKNOWN`: it may or may not have run.
   */
  request<Data = unknown>(query: string, variables?: object): Promise<Data> {
    const kind = kindOf(query);
    if (kind === 'subscription')
      return Promise.reject(new TypeError('A subscription has no one answer. Use subscribe().'));
    const lost = (cause: ClientError): ClientError =>
      kind === 'query' ? cause : new ClientError('OUTCOME_UNKNOWN', `It may have run. ${cause.message}`);

    return new Promise((resolve, reject) => {
      let timer: ReturnType<typeof setTimeout> | undefined = undefined;
      const error = (cause: ClientError): void => {
        clearTimeout(timer);
        reject(cause);
      };
      const stopWaiting = this.connection.whenReady({
        error,
        ready(session) {
          clearTimeout(timer);
          session.run({ query, variables: { ...variables } }, { next: resolve, error }, lost);
        },
      });
      if (this.state === 'connected' || this.state === 'closed') return;
      timer = setTimeout(() => {
        stopWaiting();
        const cause = this.connection.lastFailure?.message ?? 'There is no connection yet.';
        reject(new ClientError('UNAVAILABLE', `The request was not sent. ${cause}`));
      }, this.connectTimeoutMs);
    });
  }

  /** Any subscription, made anew after each interruption. Events in between are missed: see `trades` and `fills`. */
  subscribe<Data = unknown>(query: string, variables: object, observer: Observer<Data>): Stop {
    if (kindOf(query) !== 'subscription') throw new TypeError('Only a subscription can be sent again. Use request().');
    return persist(this.connection, observer, (attempt) => {
      const next = (data: Data): void => {
        attempt.succeed();
        notify(() => observer.next(data));
      };
      attempt.run({ query, variables: { ...variables } }, next, () => {
        attempt.finish();
        notify(() => observer.complete?.());
      });
    });
  }

  /** A market's book, and then the book after each change. It heals after a gap, a wrong checksum or a reconnect. */
  book(options: BookOptions, observer: Observer<Book>): Stop {
    return followBook(this.connection, options, observer);
  }

  /** A market's trades after the sequence `after`, or from now on, with no gap and no repeat. */
  trades({ market, after }: { market: string; after?: number | undefined }, observer: Observer<Trade>): Stop {
    return followNumbered(this.connection, TRADES, { of: market, after }, observer);
  }

  /** An account's fills after the sequence `after`, or from now on, with no gap and no repeat. */
  fills({ accountId, after }: { accountId: string; after?: number | undefined }, observer: Observer<Fill>): Stop {
    return followNumbered(this.connection, FILLS, { of: accountId, after }, observer);
  }

  /** Ends the connection and every stream for good. Requests that are not answered yet fail. */
  close(): void {
    this.connection.close(new ClientError('CLOSED', 'The client has been closed.'));
  }
}

const STRING_OR_COMMENT = /"""[^]*?"""|"(?:[^"\\]|\\.)*"|#.*/g;
const OPERATION = /(?:^|\})[\s,]*(mutation|subscription)\b(?!\s*:)/;

/** Found without a parser, which would be many times the size of this client. */
function kindOf(query: string): string {
  return OPERATION.exec(query.replace(STRING_OR_COMMENT, ' '))?.[1] ?? 'query';
}

function socketUrlOf(address: string): string {
  if (!/^(http|ws)s?:\/\/./.test(address)) throw new TypeError(`"${address}" is not an http, https, ws or wss URL.`);
  const url = new URL(address.replace(/^http/, 'ws'));
  if (url.pathname === '/') url.pathname = '/graphql';
  url.hash = '';
  return url.href;
}

import { Backoff } from './backoff.js';
import { ClientError, isPassing, notify } from './error.js';
import { Session, type Stop } from './session.js';

/** `closed` is final: after `close()`, or once the key has been revoked or has expired. */
export type ConnectionState = 'connecting' | 'connected' | 'reconnecting' | 'closed';

export type Key = string | (() => string | Promise<string>);

interface Waiter {
  ready(session: Session): void;
  error(error: ClientError): void;
}

/** One session after another, until it is closed. */
export class Connection {
  state: ConnectionState = 'connecting';
  readonly listeners = new Set<(state: ConnectionState) => void>();
  /** Why there is no session just now, if one has failed. */
  lastFailure: ClientError | null = null;

  private session: Session | undefined;
  private readonly waiters = new Set<Waiter>();
  private readonly backoff = new Backoff();
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly url: string,
    private readonly key: Key | undefined,
  ) {
    void this.open();
  }

  /** Waiters are served in the order that they came, so requests leave in the order that they were made. */
  whenReady(waiter: Waiter): Stop {
    if (this.state === 'connected' && this.session) waiter.ready(this.session);
    else if (this.state === 'closed' && this.lastFailure) waiter.error(this.lastFailure);
    else this.waiters.add(waiter);
    return () => this.waiters.delete(waiter);
  }

  close(cause: ClientError): void {
    if (this.state === 'closed') return;
    clearTimeout(this.timer);
    this.lastFailure = cause;
    this.enter('closed', (waiter) => waiter.error(cause));
    this.session?.end(cause);
  }

  private async open(): Promise<void> {
    try {
      // Node.js has a WebSocket of its own only from version 22.
      const Socket = globalThis.WebSocket ?? ((await import('ws')).WebSocket as unknown as typeof WebSocket);
      const key = typeof this.key === 'function' ? await this.key() : this.key;
      if (this.state === 'closed') return;
      const session: Session = new Session(Socket, this.url, key, {
        opened: () => {
          this.backoff.reset();
          this.lastFailure = null;
          this.enter('connected', (waiter) => waiter.ready(session));
        },
        ended: (cause) => this.reopen(cause),
      });
      this.session = session;
    } catch (error) {
      this.reopen(new ClientError('UNAVAILABLE', `Could not sign in: ${String(error)}`));
    }
  }

  private reopen(cause: ClientError): void {
    if (this.state === 'closed') return;
    if (!isPassing(cause)) return this.close(cause);
    this.lastFailure = cause;
    this.timer = setTimeout(() => void this.open(), this.backoff.nextWaitMs());
    if (this.state === 'connected') this.enter('reconnecting');
  }

  private enter(state: ConnectionState, serve?: (waiter: Waiter) => void): void {
    this.state = state;
    if (serve) for (const waiter of this.waiters) if (this.waiters.delete(waiter)) serve(waiter);
    for (const listener of this.listeners) notify(() => listener(state));
  }
}

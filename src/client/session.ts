import { type Client, CloseCode, createClient, type SubscribePayload } from 'graphql-ws';
import { ClientError, firstError } from './error.js';

/** A quiet connection is pinged after this long, and given up after three times as long. */
const PING_MS = 5000;
const MESSAGE_TOO_BIG = 1009;

export type Stop = () => void;

export interface Sink<Data> {
  next(data: Data): void;
  error(error: ClientError): void;
  complete?(): void;
}

export interface SessionEvents {
  opened(): void;
  ended(cause: ClientError): void;
}

/**
 * One WebSocket, from its opening to its end. graphql-ws is never left to reconnect: it would send every unanswered
 * operation again, which repeats a stream's events and may repeat an order.
 */
export class Session {
  private readonly client: Client;
  private readonly running = new Set<(cause: ClientError) => void>();
  private readonly watchdog: ReturnType<typeof setInterval>;
  private socket: WebSocket | undefined;
  private silentChecks = 0;
  private operationCount = 0;
  private ending: ClientError | null = null;

  constructor(
    Socket: typeof WebSocket,
    url: string,
    key: string | undefined,
    private readonly events: SessionEvents,
  ) {
    const keep = (socket: WebSocket): void => {
      this.socket = socket;
    };
    this.client = createClient({
      url,
      // graphql-ws shows its socket only once it is open, and one that hangs while opening must be closed too.
      webSocketImpl: class extends Socket {
        constructor(address: string, protocol: string) {
          super(address, protocol);
          keep(this);
        }
      },
      connectionParams: key === undefined ? {} : { authorization: `Bearer ${key}` },
      lazy: false,
      retryAttempts: 0,
      keepAlive: PING_MS,
      generateID: () => String(++this.operationCount),
      onNonLazyError: () => {},
      on: {
        connected: () => queueMicrotask(() => this.ending ?? events.opened()),
        message: () => (this.silentChecks = 0),
        error: () => this.end(new ClientError('UNAVAILABLE', `The connection to ${url} failed.`)),
        closed: (event) => this.end(causeOf(event as { code: number; reason: string })),
      },
    });
    this.watchdog = setInterval(() => {
      if (++this.silentChecks >= 3) this.end(new ClientError('UNAVAILABLE', 'The server has stopped answering.'));
    }, PING_MS);
  }

  /** Sends the operation once. `lost` words the error that it gets should the connection end first. */
  run<Data>(operation: SubscribePayload, sink: Sink<Data>, lost = (cause: ClientError) => cause): Stop {
    const abandon = (cause: ClientError): void => sink.error(lost(cause));
    const stop = (): boolean => {
      unsubscribe();
      return this.running.delete(abandon);
    };
    this.running.add(abandon);
    const unsubscribe = this.client.subscribe<Data>(operation, {
      next: ({ data, errors }) => {
        if (errors !== undefined) return void (stop() && sink.error(firstError(errors)));
        if (this.running.has(abandon)) sink.next(data as Data);
      },
      // Anything but GraphQL errors is the end of the socket, which `end` reports.
      error: (errors) => Array.isArray(errors) && this.running.delete(abandon) && sink.error(firstError(errors)),
      complete: () => this.running.delete(abandon) && sink.complete?.(),
    });
    return stop;
  }

  end(cause: ClientError): void {
    if (this.ending !== null) return;
    this.ending = cause;
    clearInterval(this.watchdog);
    Promise.resolve(this.client.dispose()).catch(() => {});
    this.socket?.close(1000);
    this.events.ended(cause);
    for (const abandon of this.running) if (this.running.delete(abandon)) abandon(cause);
  }
}

function causeOf({ code, reason }: { code: number; reason: string }): ClientError {
  if (code === CloseCode.Unauthorized) return new ClientError('UNAUTHENTICATED', reason);
  const why = code === MESSAGE_TOO_BIG ? 'A request was too large.' : reason;
  return new ClientError('UNAVAILABLE', `The connection closed with code ${code}. ${why}`.trim());
}

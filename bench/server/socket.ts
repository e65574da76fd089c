import { once } from 'node:events';
import type { Socket } from 'node:net';
import WebSocket from 'ws';

interface Message {
  readonly id: string;
  readonly type: string;
  readonly payload?: { readonly data?: unknown; readonly errors?: unknown };
}

/**
 * The least that speaks graphql-ws's protocol. Load and server share the machine, so a heavier client would measure
 * itself. Evenbook and its peers get the same one.
 */
export class LoadSocket {
  private readonly listeners = new Map<string, (message: Message) => void>();
  private lastId = 0;
  private isCorked = false;

  private constructor(
    private readonly webSocket: WebSocket,
    private readonly socket: Socket,
  ) {
    webSocket.on('message', this.dispatch);
  }

  static async open(url: string, key?: string): Promise<LoadSocket> {
    const webSocket = new WebSocket(`${url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws');
    const [[response]] = await Promise.all([once(webSocket, 'upgrade'), once(webSocket, 'open')]);
    webSocket.send(JSON.stringify({ type: 'connection_init', payload: key && { authorization: `Bearer ${key}` } }));
    await once(webSocket, 'message');
    return new LoadSocket(webSocket, (response as { socket: Socket }).socket);
  }

  /** Rejects on any GraphQL error, so that a refused request is never counted as work. */
  ask<Data>(query: string, variables?: object): Promise<Data> {
    return new Promise((resolve, reject) => {
      const id = this.send(query, variables, ({ type, payload }) => {
        this.listeners.delete(id);
        if (type === 'next' && payload?.errors === undefined) resolve(payload?.data as Data);
        else reject(new Error(JSON.stringify(payload)));
      });
    });
  }

  /** Resolves once the server has the subscription. */
  async subscribe<Data>(query: string, onEvent: (data: Data) => void): Promise<void> {
    this.send(query, undefined, ({ type, payload }) => {
      if (type !== 'next' || payload?.errors !== undefined) throw new Error(JSON.stringify(payload));
      onEvent(payload?.data as Data);
    });
    await this.ask('{ __typename }');
  }

  /** From here on, messages are not parsed but handed over as they came. */
  onlyCount(onMessage: (data: Buffer) => void): void {
    this.webSocket.off('message', this.dispatch).on('message', onMessage);
  }

  close(): void {
    this.webSocket.terminate();
  }

  private readonly dispatch = (data: Buffer): void => {
    const message = JSON.parse(data.toString()) as Message;
    this.listeners.get(message.id)?.(message);
  };

  private send(query: string, variables: object | undefined, listener: (message: Message) => void): string {
    const id = String(++this.lastId);
    this.listeners.set(id, listener);
    if (!this.isCorked) {
      this.isCorked = true;
      this.socket.cork();
      setImmediate(() => {
        this.isCorked = false;
        this.socket.uncork();
      });
    }
    this.webSocket.send(JSON.stringify({ id, type: 'subscribe', payload: { query, variables } }));
    return id;
  }
}

/** Does the work `count` times, with `inFlight` of them under way at once. */
export async function pipeline(count: number, inFlight: number, work: () => Promise<unknown>): Promise<void> {
  let startedCount = 0;
  const lane = async (): Promise<void> => {
    while (startedCount++ < count) await work();
  };
  await Promise.all(Array.from({ length: inFlight }, lane));
}

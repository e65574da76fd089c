import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { LIMITS } from '../limits.js';

/** With this much unsent, subscriptions wait in their own bounded queues instead of the socket's. */
const CONGESTED_BYTES = 64 * 1024;
export const TRY_AGAIN_LATER = 1013;

/** The sending half of a WebSocket. A client that has gone is ordinary, so sending never fails. */
export class Outlet {
  private isCorked = false;
  private drained: Promise<void> | undefined;

  constructor(
    private readonly webSocket: WebSocket,
    private readonly socket: Duplex,
  ) {}

  /** The promise, where there is one, resolves when the client has caught up. */
  send(message: string): Promise<void> | undefined {
    const { webSocket, socket } = this;
    if (webSocket.readyState !== webSocket.OPEN) return undefined;
    if (!this.isCorked) {
      // What is sent in one turn of the event loop leaves in one system call.
      this.isCorked = true;
      socket.cork();
      process.nextTick(this.uncork);
    }
    webSocket.send(message);
    if (socket.writableLength > LIMITS.unsentBytes) this.closeAsSlow();
    return socket.writableLength > CONGESTED_BYTES ? (this.drained ??= this.drain()) : undefined;
  }

  closeAsSlow(): void {
    this.webSocket.close(TRY_AGAIN_LATER, 'SLOW_SUBSCRIBER: the client is not reading. Reconnect and resume.');
  }

  private readonly uncork = (): void => {
    this.isCorked = false;
    this.socket.uncork();
  };

  private drain(): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        this.socket.off('drain', done).off('close', done);
        this.drained = undefined;
        // Not before the event loop's next turn, so that a busy stream cannot keep commits waiting.
        setImmediate(resolve);
      };
      this.socket.on('drain', done).on('close', done);
    });
  }
}

import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type { GraphQLError, GraphQLSchema } from 'graphql';
import { CloseCode, handleProtocols, makeServer } from 'graphql-ws';
import { type WebSocket, WebSocketServer } from 'ws';
import { repeat } from '../../database/repeat.js';
import { REVOCATION_CHECK_MS } from '../../identity/api-keys.js';
import { SESSION_REPORT_MS } from '../../journal/sessions.js';
import type { Services } from '../context.js';
import { LIMITS } from '../limits.js';
import type { Documents } from '../operations/documents.js';
import { type Admitted, Connection } from './connection.js';
import { Outlet } from './outlet.js';

const PING_MS = 10_000;
const PINGS_MISSED_BEFORE_CLOSING = 2;
const GOING_AWAY = 1001;
const CLOSING_GRACE_MS = 1000;

/** GraphQL over WebSocket: graphql-ws's protocol, with our admission in front and our executor behind. */
export class WebSocketTransport {
  private readonly connections = new Map<WebSocket, Connection>();
  private readonly ending = new Set<Promise<unknown>>();
  private readonly stopChores: (() => Promise<void>)[];
  private readonly sockets = new WebSocketServer({ noServer: true, handleProtocols, maxPayload: LIMITS.requestBytes });
  private readonly protocol = makeServer<Record<string, unknown>, Connection>({
    connectionInitWaitTimeout: 10_000,
    onConnect: ({ extra, connectionParams }) =>
      extra.signIn(connectionParams?.authorization ?? connectionParams?.Authorization),
    onSubscribe: ({ extra }, _id, request) => extra.admit(request),
    execute: (args) => (args as Admitted).contextValue.execute(args as Admitted),
    subscribe: (args) => (args as Admitted).contextValue.subscribe(args as Admitted),
    // graphql-ws wraps what a stream throws, and would send the wrapper, which has no code.
    onError: (_context, _id, _request, errors) =>
      errors.map((error) => ((error.originalError ?? error) as GraphQLError).toJSON()),
  });

  constructor(
    private readonly services: Services,
    private readonly schema: GraphQLSchema,
    private readonly documents: Documents,
  ) {
    this.stopChores = [
      repeat(REVOCATION_CHECK_MS / 4, () => this.checkCredentials(), services.report),
      repeat(SESSION_REPORT_MS, async () => this.reportSessions(), services.report),
    ];
  }

  get connectionCount(): number {
    return this.connections.size;
  }

  get requestCount(): number {
    return [...this.connections.values()].reduce((sum, { requestCount }) => sum + requestCount, 0);
  }

  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer, address: string): void {
    this.sockets.handleUpgrade(request, socket, head, (webSocket) => this.serve(webSocket, socket, address));
  }

  refuseNewRequests(): void {
    for (const connection of this.connections.values()) connection.isClosing = true;
  }

  /** Closes every connection, and cancels the orders that were tied to them. */
  async close(): Promise<void> {
    for (const webSocket of this.connections.keys()) webSocket.close(GOING_AWAY, 'The server is stopping.');
    await Promise.race([Promise.all(this.ending), sleep(CLOSING_GRACE_MS, null, { ref: false })]);
    for (const webSocket of this.connections.keys()) webSocket.terminate();
    await Promise.all([...this.ending, ...this.stopChores.map((stop) => stop())]);
  }

  private serve(webSocket: WebSocket, socket: Duplex, address: string): void {
    const connection = new Connection(this.services, this.schema, this.documents, webSocket, address);
    const outlet = new Outlet(webSocket, socket);
    const closed = this.protocol.opened(
      {
        protocol: webSocket.protocol,
        send: (message) => outlet.send(message),
        close: (code, reason) => webSocket.close(code, reason?.slice(0, 40)),
        onMessage: (handle) =>
          webSocket.on('message', (data: Buffer) => {
            handle(data.toString()).catch((error: unknown) => {
              this.services.report(error);
              webSocket.close(CloseCode.BadRequest, 'The message could not be handled.');
            });
          }),
      },
      connection,
    );

    const stopPinging = keepAlive(webSocket, outlet);
    // The socket closes itself, with a code that says why.
    webSocket.on('error', () => {});
    this.connections.set(webSocket, connection);
    const ended = new Promise((resolve) => webSocket.once('close', resolve))
      .then(() => {
        stopPinging();
        this.connections.delete(webSocket);
        return Promise.all([closed(), connection.end()]);
      })
      .catch(this.services.report)
      .finally(() => this.ending.delete(ended));
    this.ending.add(ended);
  }

  private async checkCredentials(): Promise<void> {
    const connections = [...this.connections.values()];
    if (connections.some(({ hasKey }) => hasKey))
      await this.services.authenticator.refresh().catch(this.services.report);
    for (const connection of connections) connection.checkCredentials();
  }

  private reportSessions(): void {
    const sessionIds = [...this.connections.values()].flatMap(({ sessionId }) => sessionId ?? []);
    if (sessionIds.length > 0) this.services.venue.keepSessions(sessionIds);
  }
}

/** Closes a connection whose client has stopped answering pings. Returns the way to stop. */
function keepAlive(webSocket: WebSocket, outlet: Outlet): () => void {
  let missedCount = 0;
  webSocket.on('pong', () => (missedCount = 0));
  const timer = setInterval(() => {
    if (missedCount < PINGS_MISSED_BEFORE_CLOSING) webSocket.ping();
    else if (missedCount === PINGS_MISSED_BEFORE_CLOSING) outlet.closeAsSlow();
    else webSocket.terminate();
    missedCount++;
  }, PING_MS);
  return () => clearInterval(timer);
}

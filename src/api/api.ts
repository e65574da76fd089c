import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Outage } from '../journal/errors.js';
import { Context, type Services } from './context.js';
import { publicError, statusOf } from './errors.js';
import { EXPORTS, sendCsv } from './exports.js';
import { admitRequests, identifyCaller } from './operations/admission.js';
import { Documents } from './operations/documents.js';
import { createSchema } from './schema.js';
import { HttpTransport } from './transports/http.js';
import { WebSocketTransport } from './transports/websocket.js';

const GRAPHQL_PATH = '/graphql';
const LONGEST_DRAIN_MS = 10_000;

export interface ApiOptions {
  /** The origins whose pages may call the API. "*" stands for all. */
  readonly corsOrigins: readonly string[];
  /** Whether the last address in X-Forwarded-For is the client's. */
  readonly trustsProxy: boolean;
}

/** /graphql over both transports, and the CSV exports. */
export class Api {
  private readonly http: HttpTransport;
  private readonly webSockets: WebSocketTransport;
  private httpRequestCount = 0;
  private isStopping = false;

  private constructor(
    private readonly services: Services,
    private readonly options: ApiOptions,
  ) {
    const schema = createSchema();
    const documents = new Documents(schema);
    this.http = new HttpTransport(services, schema, documents);
    this.webSockets = new WebSocketTransport(services, schema, documents);
  }

  static async start(services: Services, options: ApiOptions): Promise<Api> {
    const api = new Api(services, options);
    services.venue.replica.onCommit((commit, state) => services.feed.publish(commit, state));
    await api.http.start();
    return api;
  }

  get connectionCount(): number {
    return this.webSockets.connectionCount;
  }

  /** False when the path is not the API's. */
  handle(request: IncomingMessage, response: ServerResponse, path: string, search: string): boolean {
    if (path !== GRAPHQL_PATH && !EXPORTS.has(path)) return false;
    this.allowOrigin(request, response);
    if (request.method === 'OPTIONS') response.writeHead(204).end();
    else void this.answer(request, response, path, search);
    return true;
  }

  /** False when the socket is not taken. */
  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer, path: string): boolean {
    if (path !== GRAPHQL_PATH || this.isStopping) return false;
    this.webSockets.upgrade(request, socket, head, this.addressOf(request));
    return true;
  }

  /** Refuses new requests, answers those that it has taken, and then closes its connections. */
  async stop(): Promise<void> {
    this.isStopping = true;
    this.webSockets.refuseNewRequests();
    const deadlineMs = performance.now() + LONGEST_DRAIN_MS;
    do await sleep(10);
    while (this.httpRequestCount + this.webSockets.requestCount > 0 && performance.now() < deadlineMs);
    await this.webSockets.close();
    await this.http.stop();
  }

  private async answer(
    request: IncomingMessage,
    response: ServerResponse,
    path: string,
    search: string,
  ): Promise<void> {
    this.httpRequestCount++;
    try {
      if (this.isStopping) throw new Outage('UNAVAILABLE');
      const address = this.addressOf(request);
      const csv = EXPORTS.get(path);
      if (csv === undefined) return await this.http.handle(request, response, search, address);

      const caller = await identifyCaller(this.services, request.headers.authorization, address);
      await admitRequests(this.services, caller, 1);
      await this.services.venue.catchUp();
      const pages = csv(new Context(this.services, caller.principal), new URLSearchParams(search));
      await sendCsv(pages, path.slice(path.lastIndexOf('/') + 1), response);
    } catch (thrown) {
      this.refuse(response, thrown);
    } finally {
      this.httpRequestCount--;
    }
  }

  private refuse(response: ServerResponse, thrown: unknown): void {
    const hasClientLeft = thrown instanceof Error && 'code' in thrown && thrown.code === 'ERR_STREAM_PREMATURE_CLOSE';
    if (hasClientLeft) return;
    const error = publicError(thrown, this.services.report);
    // A file that breaks off must not look whole.
    if (response.headersSent) return void response.destroy();
    const status = statusOf(error);
    if (status === 401) response.setHeader('www-authenticate', 'Bearer');
    if (status === 429 || status === 503) response.setHeader('retry-after', '1');
    response.writeHead(status, { 'content-type': 'application/json; charset=utf-8' });
    response.end(JSON.stringify({ errors: [error] }));
  }

  private allowOrigin({ headers: { origin } }: IncomingMessage, response: ServerResponse): void {
    const { corsOrigins } = this.options;
    if (corsOrigins.length > 0) response.setHeader('vary', 'Origin');
    if (origin === undefined || !(corsOrigins.includes(origin) || corsOrigins.includes('*'))) return;
    response.setHeader('access-control-allow-origin', origin);
    response.setHeader('access-control-allow-methods', 'GET, POST');
    response.setHeader('access-control-allow-headers', 'authorization, *');
    response.setHeader('access-control-max-age', '600');
  }

  private addressOf({ headers, socket }: IncomingMessage): string {
    const forwarded = this.options.trustsProxy ? headers['x-forwarded-for']?.toString().split(',').at(-1)?.trim() : '';
    return forwarded || (socket.remoteAddress ?? '');
  }
}

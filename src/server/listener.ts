import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Api } from '../api/api.js';
import type { Metrics } from './metrics.js';
import type { Settings } from './settings.js';

type Handler = (request: IncomingMessage, response: ServerResponse, next: () => void) => void;

const NOT_READY = JSON.stringify({
  errors: [{ message: 'The server is starting.', extensions: { code: 'UNAVAILABLE' } }],
});

/** The one port. It opens first, so that a taken port is found at once and a long recovery can be watched. */
export class Listener {
  isReady: () => boolean = () => false;
  /** Null while it is starting, and undefined in a role that has none. */
  api: Api | null | undefined = null;
  pages: Handler | undefined;
  private readonly server: Server;

  constructor(private readonly metrics: Metrics) {
    // Longer than proxies keep a connection idle, so that none is closed just as it is used again.
    this.server = createServer({ keepAliveTimeout: 65_000 }, (request, response) => this.route(request, response));
    this.server.on('upgrade', (request, socket, head) => {
      if (this.api?.upgrade(request, socket, head, split(request).path)) return;
      socket.on('error', () => {});
      socket.end('HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\n\r\n', () => socket.destroy());
    });
  }

  /** Resolves with the URL that it is reached at. */
  listen({ HOST, PORT }: Settings): Promise<string> {
    return new Promise((resolve, reject) => {
      this.server.once('error', (error: NodeJS.ErrnoException) => {
        const isTaken = error.code === 'EADDRINUSE';
        const cause = isTaken
          ? 'the port is in use. Stop what uses it, or set PORT'
          : `${error.code}. Check HOST and PORT`;
        reject(new Error(`Cannot listen on ${HOST}:${PORT}: ${cause}.`));
      });
      this.server.listen(PORT, HOST, () => {
        const host = HOST === '0.0.0.0' || HOST === '::' ? '127.0.0.1' : HOST;
        resolve(`http://${host.includes(':') ? `[${host}]` : host}:${(this.server.address() as AddressInfo).port}`);
      });
    });
  }

  close(): void {
    this.server.close();
    this.server.closeAllConnections();
  }

  private route(request: IncomingMessage, response: ServerResponse): void {
    const { path, search } = split(request);
    const send = (status: number, body: string, type = 'text/plain; charset=utf-8'): void =>
      void response.writeHead(status, { 'content-type': type, 'cache-control': 'no-store' }).end(body);
    const notFound = (): void => send(404, 'Not found\n');

    if (this.api?.handle(request, response, path, search)) return;
    if (path === '/healthz') return send(200, 'ok\n');
    if (path === '/readyz') return this.isReady() ? send(200, 'ready\n') : send(503, 'not ready\n');
    if (path === '/metrics')
      return void this.metrics.render().then((text) => send(200, text, this.metrics.contentType));
    if (this.api === null) return send(503, NOT_READY, 'application/json');
    if (this.pages !== undefined && (request.method === 'GET' || request.method === 'HEAD')) {
      // The pages need no ranges, and sirv throws on one that runs backward.
      delete request.headers.range;
      return this.pages(request, response, notFound);
    }
    notFound();
  }
}

function split({ url = '' }: IncomingMessage): { path: string; search: string } {
  const mark = url.indexOf('?');
  return mark < 0 ? { path: url, search: '' } : { path: url.slice(0, mark), search: url.slice(mark) };
}

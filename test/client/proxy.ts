import { once } from 'node:events';
import WebSocket, { WebSocketServer } from 'ws';
import { cleanUp } from '../support/clean-up.js';

type Filter = (message) => object | null;

/** Stands between a client and a server on loopback, where a test can cut connections and lose or change messages. */
export async function startProxy(url: string) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  const proxy = {
    url: `http://127.0.0.1:${server.address().port}`,
    target: url,
    /** The operations that clients have sent. */
    operations: [],
    /** Gives the message that the client gets instead, or null to lose it. */
    toClient: ((message) => message) as Filter,
    refuses: false,
    cut(code?: number) {
      for (const socket of server.clients) {
        if (code) socket.close(code);
        else socket.terminate();
      }
    },
  };

  server.on('connection', (client) => {
    if (proxy.refuses) return client.terminate();
    const upstream = new WebSocket(`${proxy.target.replace('http', 'ws')}/graphql`, client.protocol);
    const opened = new Promise((resolve) => upstream.once('open', resolve));
    client.on('message', (data) => {
      const { type, payload } = JSON.parse(String(data));
      if (type === 'subscribe') proxy.operations.push(payload);
      void opened.then(() => upstream.send(String(data)));
    });
    upstream.on('message', (data) => {
      const message = proxy.toClient(JSON.parse(String(data)));
      if (message !== null) client.send(JSON.stringify(message));
    });
    client.on('close', () => upstream.terminate()).on('error', () => {});
    upstream.on('close', () => client.terminate()).on('error', () => {});
  });
  cleanUp(() => {
    proxy.cut();
    server.close();
  });
  return proxy;
}

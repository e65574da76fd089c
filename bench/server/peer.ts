// The peer: stock Apollo Server and stock graphql-ws, on Evenbook's schema, with resolvers that do nothing.

import { EventEmitter, on } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { ApolloServer } from '@apollo/server';
import { startStandaloneServer } from '@apollo/server/standalone';
import { buildSchema } from 'graphql';
import { useServer } from 'graphql-ws/use/ws';
import { WebSocketServer } from 'ws';

const schema = buildSchema(readFileSync(new URL('../../schema.graphql', import.meta.url), 'utf8'));
const publisher = new EventEmitter().setMaxListeners(0);
const payload = { order: { id: '1', status: 'OPEN', filledQuantity: '0' }, fills: [], error: null };
let lastSequence = 0;

const rootValue = {
  placeOrder: () => payload,
  /** Publishes one trade for each order. */
  placeOrders: ({ inputs }: { inputs: unknown[] }) =>
    inputs.map(() => {
      const trade = { sequence: ++lastSequence, price: '100', quantity: '1', takerSide: 'BUY' };
      publisher.emit('trade', { trades: { ...trade, executedAt: new Date().toISOString() } });
      return payload;
    }),
  async *trades(): AsyncGenerator {
    for await (const [event] of on(publisher, 'trade')) yield event;
  },
};

const { url: apolloUrl } = await startStandaloneServer(new ApolloServer({ schema, rootValue }), {
  listen: { host: '127.0.0.1', port: 0 },
});
// Over HTTP, this port only says where Apollo is.
const server = createServer((_, response) => response.end(apolloUrl));
useServer({ schema, roots: { mutation: rootValue, subscription: rootValue } }, new WebSocketServer({ server }));
server.listen(0, '127.0.0.1', () => {
  console.log(JSON.stringify({ url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }));
});

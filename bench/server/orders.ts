// Orders a second through each transport. Evenbook's clock runs until the worker has posted the last of them.

import { Agent, request } from 'node:http';
import { json } from 'node:stream/consumers';
import { printRates } from '../measure.js';
import { checkAccepted, Desk, type Payload, PLACE_ORDER } from './desk.js';
import { type Load, ratesInTurns } from './rates.js';
import { withRig } from './rig.js';
import { LoadSocket, pipeline } from './socket.js';

const IN_FLIGHT = 128;
const BATCH_SIZE = 100;
const BATCHES_IN_FLIGHT = 8;

/** `count` orders, one a request. */
export function singleOrders(desk: Desk, count: number, socket = desk.trader): Load {
  return () => pipeline(count, IN_FLIGHT, () => desk.place(socket)).then(() => count);
}

export function batchedOrders(desk: Desk, count: number, next = () => desk.nextOrder()): Load {
  const placeBatch = (): Promise<unknown> => desk.placeBatch(Array.from({ length: BATCH_SIZE }, next));
  return () => pipeline(count / BATCH_SIZE, BATCHES_IN_FLIGHT, placeBatch).then(() => count);
}

export function untilSettled(desk: Desk, load: Load): Load {
  return () => load().finally(() => desk.settled());
}

function httpOrders(desk: Desk, count: number, url: string): Load {
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${desk.key}` };
  const post = (agent: Agent): Promise<unknown> =>
    new Promise((resolve, reject) => {
      request(url, { method: 'POST', agent, headers }, (response) => resolve(json(response)))
        .on('error', reject)
        .end(JSON.stringify({ query: PLACE_ORDER, variables: { input: desk.nextOrder() } }));
    });
  return async () => {
    const agent = new Agent({ keepAlive: true });
    await pipeline(count, IN_FLIGHT, async () =>
      checkAccepted(((await post(agent)) as { data: { placeOrder: Payload } }).data.placeOrder),
    );
    agent.destroy();
    return count;
  };
}

export function run(): Promise<void> {
  return withRig(async (rig) => {
    const [server, peer] = [await rig.evenbook({ DATABASE_URL: await rig.database() }), await rig.peer()];
    const desk = await Desk.open(rig, server.url);
    const quoteDesk = await Desk.open(rig, (await rig.evenbook({ DATABASE_URL: await rig.database() })).url);
    const peerSocket = await LoadSocket.open(peer.url);
    rig.shutdown.add(() => peerSocket.close());
    const apolloUrl = await (await fetch(peer.url)).text();

    const rates = await ratesInTurns({
      stockSocket: singleOrders(desk, 10_000, peerSocket),
      single: untilSettled(desk, singleOrders(desk, 40_000)),
      batched: untilSettled(desk, batchedOrders(desk, 100_000)),
      stockHttp: httpOrders(desk, 10_000, apolloUrl),
      http: untilSettled(desk, httpOrders(desk, 10_000, `${server.url}/graphql`)),
    });
    await desk.reconcile();

    const overSocket = { unit: 'orders', peer: rates.stockSocket, peerName: "stock graphql-ws's placeOrder" };
    printRates({ what: 'placeOrder over graphql-ws', ours: rates.single, ...overSocket, target: { must: 3, aim: 5 } });
    printRates({ what: 'placeOrders, 100 a call', ours: rates.batched, ...overSocket, target: { must: 8, aim: 15 } });
    const what = 'placeOrders, 100 a call, one in sixteen trading';
    printRates({ what, ours: rates.batchedQuotes, ...overSocket, target: { must: 8, aim: 15 } });
    const overHttp = { unit: 'orders', peer: rates.stockHttp, peerName: 'stock Apollo Server' };
    printRates({ what: 'placeOrder over HTTP', ours: rates.http, ...overHttp, target: { must: 0.7, aim: 1 } });
  });
}

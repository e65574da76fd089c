// Orders a second through each transport. Evenbook's clock runs until the worker has posted the last of them.

import { randomUUID } from 'node:crypto';
import { Agent, request } from 'node:http';
import { json } from 'node:stream/consumers';
import { type Comparison, printRates } from '../measure.js';
import { checkAccepted, Desk, type Payload, PLACE_ORDER } from './desk.js';
import { type Load, ratesInTurns } from './rates.js';
import { type Process, type Rig, withRig } from './rig.js';
import { LoadSocket, pipeline } from './socket.js';

const IN_FLIGHT = 128;
const BATCH_SIZE = 100;
const BATCHES_IN_FLIGHT = 8;
/** Some seconds' worth, so that a round measures a sustained rate more than its start and its end. */
const BATCHED_COUNT = 100_000;
const BATCH_TARGET = { must: 8, aim: 15 };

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

/** Batches of other loads. Each has a server of its own, since the first random id would slow an account for good. */
const OTHER_BATCHES: Record<string, (desk: Desk) => object> = {
  'one in sixteen trading': (desk) => desk.nextQuote(),
  'with random client order ids': (desk) => ({ ...desk.nextOrder(), clientOrderId: randomUUID() }),
};

export async function run(): Promise<void> {
  await withRig(async (rig) => {
    const { desk, server, peer, stockSocket } = await setUp(rig);
    const apolloUrl = await (await fetch(peer.url)).text();
    const rates = await ratesInTurns({
      stockSocket,
      single: untilSettled(desk, singleOrders(desk, 40_000)),
      batched: untilSettled(desk, batchedOrders(desk, BATCHED_COUNT)),
      stockHttp: httpOrders(desk, 10_000, apolloUrl),
      http: untilSettled(desk, httpOrders(desk, 10_000, `${server.url}/graphql`)),
    });
    await desk.reconcile();
    printOverSocket('placeOrder over graphql-ws', rates.single, rates.stockSocket, { must: 3, aim: 5 });
    printOverSocket('placeOrders, 100 a call', rates.batched, rates.stockSocket, BATCH_TARGET);
    const overHttp = { unit: 'orders', peer: rates.stockHttp, peerName: 'stock Apollo Server' };
    printRates({ what: 'placeOrder over HTTP', ours: rates.http, ...overHttp, target: { must: 0.7, aim: 1 } });
  });

  for (const [name, nextOrder] of Object.entries(OTHER_BATCHES)) {
    await withRig(async (rig) => {
      const { desk, stockSocket } = await setUp(rig);
      const batches = batchedOrders(desk, BATCHED_COUNT, () => nextOrder(desk));
      const rates = await ratesInTurns({ stockSocket, batched: untilSettled(desk, batches) });
      printOverSocket(`placeOrders, 100 a call, ${name}`, rates.batched, rates.stockSocket, BATCH_TARGET);
    });
  }
}

async function setUp(rig: Rig): Promise<{ desk: Desk; server: Process; peer: Process; stockSocket: Load }> {
  const [server, peer] = [await rig.evenbook({ DATABASE_URL: await rig.database() }), await rig.peer()];
  const desk = await Desk.open(rig, server.url);
  const peerSocket = await LoadSocket.open(peer.url);
  rig.shutdown.add(() => peerSocket.close());
  return { desk, server, peer, stockSocket: singleOrders(desk, 10_000, peerSocket) };
}

function printOverSocket(what: string, ours: number, peer: number, target: Comparison['target']): void {
  printRates({ what, unit: 'orders', ours, peer, peerName: "stock graphql-ws's placeOrder", target });
}

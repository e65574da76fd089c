// Trades delivered to a thousand subscribers, each on a connection of its own.

import { printRates } from '../measure.js';
import { Desk, MARKET } from './desk.js';
import { type Load, ratesInTurns } from './rates.js';
import { type Rig, withRig } from './rig.js';
import { LoadSocket, pipeline } from './socket.js';

const SUBSCRIBERS = 1000;
const TRADES_IN_A_BURST = 10;
const TRADES = `subscription { trades(market: "${MARKET}") { sequence price quantity takerSide executedAt } }`;

/** Bursts of trades, each sent once the one before has reached everybody. */
async function audienceOf(
  rig: Rig,
  url: string,
  burstCount: number,
  makeTrades: () => Promise<unknown>,
): Promise<Load> {
  let awaitedCount = 0;
  let delivered = (): void => {};
  await pipeline(SUBSCRIBERS, 50, async () => {
    const socket = await LoadSocket.open(url);
    rig.shutdown.add(() => socket.close());
    await socket.subscribe(TRADES, () => {});
    socket.onlyCount((message) => message.includes('"executedAt"') && --awaitedCount === 0 && delivered());
  });

  return async () => {
    for (let burst = 0; burst < burstCount; burst++) {
      awaitedCount = SUBSCRIBERS * TRADES_IN_A_BURST;
      await Promise.all([new Promise<void>((resolve) => (delivered = resolve)), makeTrades()]);
    }
    return burstCount * TRADES_IN_A_BURST * SUBSCRIBERS;
  };
}

export function run(): Promise<void> {
  return withRig(async (rig) => {
    const [server, peer] = [await rig.evenbook({ DATABASE_URL: await rig.database() }), await rig.peer()];
    const desk = await Desk.open(rig, server.url);
    const publisher = await LoadSocket.open(peer.url);
    rig.shutdown.add(() => publisher.close());
    await desk.place(desk.trader, desk.order('SELL', '100', { quantity: '100000000' }));
    const buys = (): object[] => Array.from({ length: TRADES_IN_A_BURST }, () => desk.order('BUY', '100'));

    const rates = await ratesInTurns({
      ours: await audienceOf(rig, server.url, 40, () => desk.placeBatch(buys())),
      peer: await audienceOf(rig, peer.url, 10, () => desk.placeBatch(buys(), publisher)),
    });
    const peerName = 'stock graphql-ws with an in-memory publisher';
    printRates({
      what: 'Trades to 1,000 subscribers',
      unit: 'deliveries',
      ...rates,
      peerName,
      target: { must: 3, aim: 10 },
    });
  });
}

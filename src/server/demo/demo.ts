import { repeat } from '../../database/repeat.js';
import type { Venue } from '../../journal/venue.js';
import type { Base } from '../parts.js';
import { MarketMaker } from './market-maker.js';
import { DEMO_MARKETS } from './markets.js';
import { type Demo, seedDemo } from './seed.js';

const STEP_MS = 400;

/** Sets the demo up if it is new, and keeps its markets moving. Returns what to tell the person who started it. */
export async function startDemo(
  { database, settings, log, shutdown }: Base,
  venue: Venue,
  url: string,
): Promise<string[]> {
  const demo = await seedDemo(venue, database.prisma, settings.DATA_DIR);
  const makers = DEMO_MARKETS.map((market) => new MarketMaker(venue, market, demo));
  const step = (): Promise<unknown> => Promise.all(makers.map((maker) => maker.step()));
  await step();
  shutdown.add(repeat(STEP_MS, step, log.report));

  return [
    '',
    'The Evenbook demo is running. Its money is made up. Ctrl-C stops it.',
    '',
    `  Console     ${url}/#key=${demo.adminKey}`,
    `  API         ${url}/graphql`,
    `  Admin key   ${demo.adminKey}`,
    `  Trader key  ${demo.traderKey} (account ${demo.traderAccountId})`,
    `  Data        ${settings.DATA_DIR}`,
    '',
    'Place an order:',
    '',
    curlLine(demo, url),
    '',
  ];
}

function curlLine({ traderKey, traderAccountId }: Demo, url: string): string {
  const order = `accountId: ${traderAccountId}, market: "${DEMO_MARKETS[0]?.symbol}", side: BUY, type: MARKET, quantity: "0.01"`;
  const query = `mutation { placeOrder(input: {${order}}) { order { id status } fills { price quantity commission } error { message } } }`;
  return `curl ${url}/graphql -H 'Authorization: Bearer ${traderKey}' -H 'Content-Type: application/json' -d '${JSON.stringify({ query })}'`;
}

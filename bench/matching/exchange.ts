// The book with holds, commission and events, on the mix of commands that exchange-core publishes its figures for.

import type { Command } from '../../dist/exchange/commands.js';
import { advanceTime, closingEvents } from '../../dist/exchange/exchange.js';
import type { State } from '../../dist/exchange/state.js';
import type { TapeCommand } from '../../dist/tape/matcher.js';
import { seededRandom } from '../../test/support/random.js';
import { collectGarbage, printComparison, timeInTurns } from '../measure.js';
import { onPeer, PEER_NAME, Tally } from './peer.js';
import { accepted, ACCOUNT_COUNT, actor, COMMANDS_A_COMMIT, limitOrder, MARKET, openVenue } from './venue.js';
import { START_MS, ticks } from './venue.js';

/** Enough that compiling, which starts again after each forced collection, is a small part of a run. */
const COMMAND_COUNT = 2_000_000;
const RESTING_ORDERS = 1000;
const MIDDLE_TICKS = 5_000_000;
/** On each side of the middle, which spreads the resting orders over about 750 prices. */
const WIDTH_TICKS = 800;

export async function run(): Promise<void> {
  const { tape, meanResting } = generate();
  const commands = tape.map(commandFor);
  const states: State[] = [];
  const committingEvery = (count: number) => () => {
    const state = openVenue();
    // Earlier exchanges stay alive, or collecting the peer's garbage would discard the code compiled for them.
    states.push(state);
    collectGarbage();
    return () => trade(state, commands, count);
  };
  const { batched, single, peer } = await timeInTurns({
    batched: committingEvery(COMMANDS_A_COMMIT),
    single: committingEvery(1),
    peer: onPeer(tape),
  });

  const { trades } = batched.result as Tally;
  console.log(`  ${tape.length} commands, ${trades} trades, ${meanResting} resting orders, ${ACCOUNT_COUNT} accounts`);
  const shared = { count: tape.length, unit: 'commands', peer, peerName: `${PEER_NAME} with no accounts` };
  const target = { must: 4, aim: 10 };
  printComparison({ ...shared, what: `${COMMANDS_A_COMMIT} commands a commit`, ours: batched, target });
  printComparison({ ...shared, what: 'One command a commit', ours: single });
}

function trade(state: State, commands: readonly Command[], commandsACommit: number): Tally {
  const tally = new Tally();
  commands.forEach((command, index) => {
    // As the sequencer does it: the clock moves once for each commit.
    if (index % commandsACommit === 0) advanceTime(state, START_MS + (index >> 10));
    for (const event of accepted(state, command)) {
      if (event.kind === 'trade') tally.add(event.quantityLots, event.priceTicks);
    }
    if ((index + 1) % commandsACommit === 0) closingEvents(state);
  });
  return tally;
}

function commandFor({ kind, id, side, quantityLots, priceTicks, timeInForce }: TapeCommand): Command {
  if (kind === 'cancel') return { kind: 'cancelOrder', actor, orderId: id };
  if (kind === 'amend') return { kind: 'amendOrder', actor, orderId: id, price: ticks(priceTicks) };
  return limitOrder(id, side, quantityLots, priceTicks, { timeInForce });
}

/** 9% GTC, 3% IOC, 6% cancellations and 82% price changes. An exchange runs along, to tell which orders still rest. */
function generate(): { tape: TapeCommand[]; meanResting: number } {
  const { between, chance, next } = seededRandom(7);
  const state = openVenue();
  const { book } = state.market(MARKET);
  const tape: TapeCommand[] = [];
  let restingSum = 0;

  while (tape.length < COMMAND_COUNT) {
    const resting = [...book.bids, ...book.asks];
    // Listing the book is slow, so one list serves many commands.
    for (let count = 0; count < 100; count++) {
      const order = state.orders.get(resting[between(0, resting.length - 1)]?.id ?? 0);
      if (order === undefined && tape.length >= RESTING_ORDERS) continue;
      const draw = tape.length < RESTING_ORDERS ? 0 : next();
      const kind = draw < 0.12 ? 'order' : draw < 0.18 ? 'cancel' : 'amend';
      const side = kind === 'amend' && order ? order.side : chance(0.5) ? 'BUY' : 'SELL';
      const timeInForce = draw >= 0.09 && draw < 0.12 ? 'IOC' : 'GTC';
      // Price changes cross while the book is above its size, which holds it there.
      const takes = timeInForce === 'IOC' || (kind === 'amend' && state.orders.size > RESTING_ORDERS && chance(0.1));
      let priceTicks = MIDDLE_TICKS + (side === 'BUY' ? -1 : 1) * between(1, WIDTH_TICKS);
      if (takes) priceTicks = book.bestAgainst(side)?.key ?? priceTicks;
      if (kind === 'amend' && priceTicks === order?.priceTicks) continue;

      const id = kind === 'order' ? state.lastOrderId + 1 : (order?.id ?? 0);
      const quantityLots = kind === 'order' ? between(1, timeInForce === 'IOC' ? 20 : 100) : 0;
      const command: TapeCommand = { kind, id, side, instrument: '', quantityLots, priceTicks, timeInForce };
      accepted(state, commandFor(command));
      tape.push(command);
      restingSum += state.orders.size;
    }
    closingEvents(state);
  }
  return { tape, meanResting: Math.round(restingSum / tape.length) };
}

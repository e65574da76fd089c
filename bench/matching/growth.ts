// Unfriendly books, through the whole exchange: ten times the input may take at most fifteen times as long.

import type { Command } from '../../dist/exchange/commands.js';
import { closingEvents } from '../../dist/exchange/exchange.js';
import { seededRandom } from '../../test/support/random.js';
import { collectGarbage, type Contender, printBounded, timeInTurns } from '../measure.js';
import { accepted, actor, COMMANDS_A_COMMIT, limitOrder, openVenue, ticks } from './venue.js';

const SMALL = 100_000;
const LARGE = 1_000_000;

type Scenario = (shuffled: readonly number[], send: (command: Command) => void) => void;

const cancel = (orderId: number): Command => ({ kind: 'cancelOrder', actor, orderId });

/** Each is given the numbers from 1 to its size, in random order, and leaves the book empty. */
const SCENARIOS: Record<string, Scenario> = {
  'distinct prices, placed and cancelled at random': (shuffled, send) => {
    for (const number of shuffled) send(limitOrder(number, 'BUY', 1, number));
    for (const number of shuffled) send(cancel(number));
  },
  'orders at one price, cancelled at random': (shuffled, send) => {
    for (const number of shuffled) send(limitOrder(number, 'BUY', 1, 100));
    for (const number of shuffled) send(cancel(number));
  },
  'waiting stops, with trades going on, then all triggered': (shuffled, send) => {
    const tradeAt = (priceTicks: number): void => {
      send(limitOrder(0, 'SELL', 1, priceTicks));
      send(limitOrder(1, 'BUY', 1, priceTicks));
    };
    for (const number of shuffled) {
      send(limitOrder(number, 'BUY', 1, 1, { stopPrice: ticks(number + 1), timeInForce: 'IOC' }));
      if (number % 10 === 0) tradeAt(1);
    }
    for (let priceTicks = 11; priceTicks <= shuffled.length + 1; priceTicks += 10) tradeAt(priceTicks);
  },
};

export async function run(): Promise<void> {
  for (const [name, scenario] of Object.entries(SCENARIOS)) {
    const { small, large } = await timeInTurns({ small: sized(scenario, SMALL), large: sized(scenario, LARGE) }, 3);
    const seconds = `${large.seconds.toFixed(2)} s beside ${small.seconds.toFixed(2)} s for a tenth`;
    const byCpu = `${(large.cpuSeconds / small.cpuSeconds).toFixed(1)}x by CPU time`;
    printBounded(`A million ${name} (${seconds}; ${byCpu})`, large.seconds / small.seconds, 'x', 15);
  }
}

function sized(scenario: Scenario, size: number): Contender {
  const { between } = seededRandom(size);
  const shuffled: number[] = [];
  for (let number = 1; number <= size; number++) {
    const place = between(0, shuffled.length);
    shuffled.push(shuffled[place] ?? number);
    shuffled[place] = number;
  }
  return () => {
    const state = openVenue();
    let count = 0;
    // Or the small run would pay for clearing away the large one.
    collectGarbage();
    return () => {
      scenario(shuffled, (command) => {
        accepted(state, command);
        if (++count % COMMANDS_A_COMMIT === 0) closingEvents(state);
      });
      if (state.orders.size > 0) throw new Error('The scenario left orders open.');
    };
  };
}

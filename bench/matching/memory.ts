// What the exchange keeps for a resting order that has a UUID as its client order id.

import { randomUUID } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import type { Event } from '../../dist/exchange/events.js';
import { closingEvents } from '../../dist/exchange/exchange.js';
import { apply, describe, finishSnapshot } from '../../dist/exchange/restore.js';
import { State } from '../../dist/exchange/state.js';
import { collectGarbage, printBounded } from '../measure.js';
import { accepted, COMMANDS_A_COMMIT, limitOrder, openVenue } from './venue.js';

const ORDER_COUNT = 1_000_000;
const PRICE_COUNT = 10_000;
const MOST_BYTES = 400;

export function run(): void {
  const live = measured('Placed live', () => {
    const state = openVenue();
    for (let index = 0; index < ORDER_COUNT; index++) {
      // One flat string, as a parser gives it.
      const clientOrderId = Buffer.from(randomUUID()).toString();
      accepted(
        state,
        limitOrder(index, 'BUY', 1 + (index % 100), 5_000_000 + (index % PRICE_COUNT), { clientOrderId }),
      );
      if (index % COMMANDS_A_COMMIT === 0) closingEvents(state);
    }
    return state;
  });

  measured('After a restore', () => {
    const state = new State(0);
    // Through bytes, so that the copy shares no string or number with the original.
    for (const event of describe(live)) apply(state, deserialize(serialize(event)) as Event);
    finishSnapshot(state);
    return state;
  });
  // The original stays reachable until here, or freeing it would hide the copy's cost.
  closingEvents(live);
}

function measured(what: string, build: () => State): State {
  const before = usedBytes();
  const state = build();
  printBounded(what, (usedBytes() - before) / state.orders.size, ' bytes an order', MOST_BYTES);
  return state;
}

function usedBytes(): number {
  // The second collection waits for the first to have freed its buffers.
  collectGarbage();
  collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

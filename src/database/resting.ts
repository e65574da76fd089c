import { setTimeout as sleep } from 'node:timers/promises';
import type { Queryable } from './bulk.js';

const WORK_BETWEEN_RESTS_MS = 5;
const REST_FOR_EACH_MS_OF_WORK = 2;
const LONGEST_REST_MS = 250;

/** A client that rests between its queries, for as long as it may, so that long work leaves a core to the orders. */
export function resting(client: Queryable, mayRest: () => Promise<boolean>): Queryable {
  let workedMs = 0;
  async function query(text: string, values?: unknown[]): Promise<unknown> {
    if (workedMs >= WORK_BETWEEN_RESTS_MS) {
      if (await mayRest()) await sleep(Math.min(workedMs * REST_FOR_EACH_MS_OF_WORK, LONGEST_REST_MS));
      workedMs = 0;
    }
    const startMs = performance.now();
    return client.query(text, values).finally(() => (workedMs += performance.now() - startMs));
  }
  return { query } as Queryable;
}

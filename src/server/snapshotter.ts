import { Worker as Thread } from 'node:worker_threads';
import type { Engine } from '../journal/engine.js';
import type { Log } from './log.js';
import type { Shutdown } from './shutdown.js';

export type SnapshotMessage = { readonly warning: string } | { readonly sequence: number };

/**
 * Has a thread take a snapshot once enough commands have passed. A large state waits for as many commands as it has
 * orders and accounts, which keeps both the cost for each command and the time to start in proportion.
 */
export function takeSnapshots(
  engine: Engine,
  databaseUrl: string,
  intervalCommands: number,
  log: Log,
  shutdown: Shutdown,
): void {
  let lastSequence = engine.replica.snapshotSequence;
  let thread: Thread | null = null;

  function takeIfDue(): void {
    const { state, sequence } = engine.replica;
    const isDue = sequence - lastSequence >= Math.max(intervalCommands, state.orders.size + state.accounts.size);
    if (!isDue || thread !== null || !engine.isReady) return;
    lastSequence = sequence;
    thread = new Thread(new URL('./snapshot-thread.js', import.meta.url), { workerData: databaseUrl })
      .on('message', (message: SnapshotMessage) => {
        if ('warning' in message) log.warn(message.warning);
        else log.info(message, 'Took a snapshot.');
      })
      .on('error', log.report)
      .on('exit', () => {
        thread = null;
        takeIfDue();
      });
  }

  engine.replica.onCommit(takeIfDue);
  engine.on('status', takeIfDue);
  shutdown.add(() => thread?.terminate());
}

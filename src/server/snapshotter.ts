import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { Engine } from '../journal/engine.js';
import type { Log } from './log.js';
import type { Shutdown } from './shutdown.js';

export type SnapshotMessage =
  { readonly warning: string } | { readonly failure: string } | { readonly sequence: number };

const HEAP_LIMIT_FLAG = /^--max.old.space.size=/;

/**
 * Takes a snapshot once enough commands have passed. A large state waits for as many commands as it has orders and
 * accounts, which keeps both the cost for each command and the time to start in proportion.
 */
export function takeSnapshots(
  engine: Engine,
  databaseUrl: string,
  intervalCommands: number,
  log: Log,
  shutdown: Shutdown,
): void {
  const stopping = new AbortController();
  let lastSequence = engine.replica.snapshotSequence;
  let isTaking = false;

  function takeIfDue(): void {
    const { state, sequence } = engine.replica;
    const isDue = sequence - lastSequence >= Math.max(intervalCommands, state.orders.size + state.accounts.size);
    if (!isDue || isTaking || !engine.isReady) return;
    lastSequence = sequence;
    isTaking = true;
    void takeInAProcess(databaseUrl, log, stopping.signal)
      .catch((error: unknown) => stopping.signal.aborted || log.report(error))
      .then(() => {
        isTaking = false;
        takeIfDue();
      });
  }

  engine.replica.onCommit(takeIfDue);
  engine.on('status', takeIfDue);
  shutdown.add(() => stopping.abort());
}

/** A thread would give its collecting and compiling to V8's shared helpers, which run at the engine's priority. */
async function takeInAProcess(databaseUrl: string, log: Log, signal: AbortSignal): Promise<void> {
  const child = fork(new URL('./snapshot-process.js', import.meta.url), {
    execArgv: [...process.execArgv.filter((flag) => HEAP_LIMIT_FLAG.test(flag)), '--single-threaded'],
    env: { ...process.env, DATABASE_URL: databaseUrl },
    signal,
  });
  child.on('message', (message: SnapshotMessage) => {
    if ('warning' in message) log.warn(message.warning);
    else if ('failure' in message) log.report(new Error(`A snapshot could not be taken: ${message.failure}`));
    else log.info(message, 'Took a snapshot.');
  });
  await once(child, 'close');
  if (child.exitCode !== 0) {
    throw new Error(`A snapshot could not be taken: its process ended with ${child.signalCode ?? child.exitCode}.`);
  }
}

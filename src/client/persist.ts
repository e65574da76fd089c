import type { SubscribePayload } from 'graphql-ws';
import { Backoff } from './backoff.js';
import type { Connection } from './connection.js';
import { type ClientError, isPassing, notify } from './error.js';
import type { Stop } from './session.js';

/** Receives a stream. */
export interface Observer<Event> {
  next(event: Event): void;
  /** The stream has ended for a reason that trying again would not cure. Without this, the error is thrown uncaught. */
  error?(error: ClientError): void;
  /** The server has sent all that there is, as at the end of a backtest. */
  complete?(): void;
}

/** One try at following a stream. Its operations end together. */
export interface Attempt {
  run<Data>(operation: SubscribePayload, next: (data: Data) => void, complete?: () => void): void;
  /** Says that the attempt works, so that the next failure is retried soon. */
  succeed(): void;
  isRunning(): boolean;
  retry(): void;
  finish(): void;
}

/** Calls `begin` once there is a connection, and again after each failure that may pass, until it is stopped. */
export function persist(
  connection: Connection,
  observer: Observer<never>,
  begin: (attempt: Attempt) => void,
  interrupted?: () => void,
): Stop {
  const backoff = new Backoff();
  const stops: Stop[] = [];
  let isFinished = false;

  function endAttempt(): void {
    for (const stop of stops.splice(0)) stop();
  }

  function finish(): void {
    isFinished = true;
    endAttempt();
  }

  function retry(): void {
    endAttempt();
    if (isFinished) return;
    const timer = setTimeout(start, connection.state === 'connected' ? backoff.nextWaitMs() : 0);
    stops.push(() => clearTimeout(timer));
    interrupted?.();
  }

  function error(cause: ClientError): void {
    if (isPassing(cause)) return retry();
    finish();
    if (cause.code === 'CLOSED') return;
    interrupted?.();
    notify(() => {
      if (observer.error === undefined) throw cause;
      observer.error(cause);
    });
  }

  function start(): void {
    const stopWaiting = connection.whenReady({
      error,
      ready: (session) =>
        begin({
          run: (operation, next, complete) => stops.push(session.run(operation, { next, error, complete })),
          succeed: () => backoff.reset(),
          isRunning: () => !isFinished,
          retry,
          finish,
        }),
    });
    stops.push(stopWaiting);
  }

  start();
  return finish;
}

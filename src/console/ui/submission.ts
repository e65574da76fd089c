import { useRef, useState } from 'react';
import { Failure, failureOf } from '../data/failure.js';
import { useConnection } from '../data/hooks.js';
import { newIdempotencyKey } from './values.js';

interface Submission {
  readonly isBusy: boolean;
  readonly failure: Failure | null;
  readonly clearFailure: () => void;
  /** Gives the failure, if there was one. */
  readonly submit: (action: (idempotencyKey: string) => Promise<unknown>) => Promise<Failure | null>;
}

/**
 * Runs one change at a time. The idempotency key stays the same until the server has answered for it, so sending
 * again after a lost answer cannot move money or place an order twice.
 */
export function useSubmission(): Submission {
  const connection = useConnection();
  const [isBusy, setIsBusy] = useState(false);
  const [failure, setFailure] = useState<Failure | null>(null);
  const idempotencyKey = useRef<string | null>(null);

  async function submit(action: (idempotencyKey: string) => Promise<unknown>): Promise<Failure | null> {
    if (isBusy) return null;
    setIsBusy(true);
    setFailure(null);
    try {
      await action((idempotencyKey.current ??= newIdempotencyKey()));
      idempotencyKey.current = null;
      return null;
    } catch (error) {
      const cause = failureOf(error);
      if (cause.code === 'IDEMPOTENCY_CONFLICT') idempotencyKey.current = null;
      const explained = explain(cause);
      setFailure(explained);
      return explained;
    } finally {
      setIsBusy(false);
      void connection.refresh();
    }
  }
  return { isBusy, failure, clearFailure: () => setFailure(null), submit };
}

function explain(failure: Failure): Failure {
  const { message, code, isOutcomeUnknown } = failure;
  if (isOutcomeUnknown) return new Failure(`${message} The request may have been carried out all the same.`, code);
  if (code !== 'IDEMPOTENCY_CONFLICT') return failure;
  return new Failure('The earlier request, whose answer was lost, was carried out. Send again to make a second.', code);
}

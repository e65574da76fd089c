/**
 * Lets many callers share runs of a query, one run at a time.
 * Each caller gets a run that began after its call, so it sees everything committed before it asked.
 */
export function coalesce<Result>(work: () => Promise<Result>): () => Promise<Result> {
  let latest: Promise<unknown> = Promise.resolve();
  let next: Promise<Result> | null = null;
  const begin = (): Promise<Result> => {
    next = null;
    return work();
  };
  return () => {
    if (next === null) latest = next = latest.then(begin, begin);
    return next;
  };
}

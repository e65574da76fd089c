/** Runs the work again and again, with a pause after each run. Returns the way to stop, which waits for a run's end. */
export function repeat(
  pauseMs: number,
  work: () => Promise<unknown>,
  onError: (error: unknown) => void,
): () => Promise<void> {
  let isStopped = false;
  let running: Promise<unknown> = Promise.resolve();
  const run = (): void => {
    running = work()
      .catch(onError)
      .finally(() => isStopped || timer.refresh());
  };
  const timer = setTimeout(run, pauseMs);
  return async () => {
    isStopped = true;
    clearTimeout(timer);
    await running;
  };
}

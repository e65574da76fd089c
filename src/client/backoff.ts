const FIRST_WAIT_MS = 50;
const LONGEST_WAIT_MS = 5000;

/** Waits that double. Each is partly random, so that the clients of a restarted server do not all return at once. */
export class Backoff {
  private waitMs = FIRST_WAIT_MS;

  nextWaitMs(): number {
    const { waitMs } = this;
    this.waitMs = Math.min(waitMs * 2, LONGEST_WAIT_MS);
    return (waitMs * (1 + Math.random())) / 2;
  }

  reset(): void {
    this.waitMs = FIRST_WAIT_MS;
  }
}

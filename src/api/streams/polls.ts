import { setTimeout as sleep } from 'node:timers/promises';
import { type Stream, Topics } from './stream.js';

const POLL_MS = 250;

/** Gives what is new since its last call. */
export type Poll<Item> = () => Promise<readonly Item[]>;

/** Streams of what lives in the database and not in commits. All subscribers to one thing share one poll. */
export class Polls {
  private readonly topics = new Topics<string, unknown>();
  /** Has a key for as long as its poll runs. */
  private readonly latest = new Map<string, readonly unknown[]>();

  constructor(private readonly report: (cause: unknown) => void) {}

  /** With `startsWithLatest`, a subscriber who joins a running poll first gets the last item that it gave. */
  open<Item>(
    key: string,
    createPoll: () => Poll<Item>,
    { startsWithLatest }: { startsWithLatest: boolean },
  ): Stream<Item> {
    const stream = this.topics.open(key);
    const latest = this.latest.get(key);
    if (latest === undefined) void this.run(key, createPoll());
    else if (startsWithLatest) stream.push(latest);
    return stream as Stream<Item>;
  }

  private async run(key: string, poll: Poll<unknown>): Promise<void> {
    this.latest.set(key, []);
    while (this.topics.has(key)) {
      try {
        const items = await poll();
        if (items.length > 0) this.latest.set(key, items.slice(-1));
        for (const item of items) this.topics.gather(key, item);
        this.topics.flush();
      } catch (error) {
        this.report(error);
      }
      await sleep(POLL_MS);
    }
    this.latest.delete(key);
  }
}

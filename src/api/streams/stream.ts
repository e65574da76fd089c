import type { Range } from '../../history/history.js';
import { failure } from '../errors.js';
import { LIMITS } from '../limits.js';

const DONE = { done: true, value: undefined } as const;

/** One subscriber's queue of events. It is bounded, and a push never waits, so a slow reader holds nobody up. */
export class Stream<Item> implements AsyncIterableIterator<Item> {
  /** Asked for earlier items until it gives none. What is pushed meanwhile waits behind them. */
  backlog: (() => Promise<readonly Item[]>) | null = null;
  /** The stream ends once it has given an item that passes this test. */
  isLast?(item: Item): boolean;

  /** The arrays are shared with the topic's other streams. */
  private batches: (readonly Item[])[] = [];
  private waitingCount = 0;
  private current: readonly Item[] = [];
  private index = 0;
  private ending: { error: unknown } | 'returned' | null = null;
  private wake: (() => void) | null = null;

  constructor(private readonly onEnd: () => void) {}

  push(items: readonly Item[]): void {
    if (this.ending !== null || items.length === 0) return;
    if (this.waitingCount > LIMITS.eventsBehind) {
      const message = `The subscriber fell more than ${LIMITS.eventsBehind} events behind. Subscribe again to resume.`;
      return this.fail(failure('SLOW_SUBSCRIBER', message));
    }
    this.batches.push(items);
    this.waitingCount += items.length;
    this.wake?.();
  }

  /** Drops what waits, and gives the reader this error instead. */
  fail(error: unknown): void {
    this.end({ error });
  }

  async next(): Promise<IteratorResult<Item>> {
    while (this.ending === null) {
      if (this.index < this.current.length) return this.give(this.current[this.index++] as Item);
      this.index = 0;
      this.current = [];
      if (this.backlog !== null) await this.readBacklog(this.backlog);
      else if (this.batches.length > 0) this.waitingCount -= (this.current = this.batches.shift() ?? []).length;
      else await new Promise<void>((resolve) => (this.wake = resolve));
    }
    if (this.ending === 'returned') return DONE;
    throw this.ending.error;
  }

  return(): Promise<IteratorResult<Item>> {
    this.end('returned');
    return Promise.resolve(DONE);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private give(value: Item): IteratorResult<Item> {
    if (this.isLast?.(value)) this.end('returned');
    return { done: false, value };
  }

  private async readBacklog(backlog: () => Promise<readonly Item[]>): Promise<void> {
    try {
      this.current = await backlog();
      if (this.current.length === 0) this.backlog = null;
    } catch (error) {
      this.fail(error);
    }
  }

  private end(ending: NonNullable<typeof this.ending>): void {
    if (this.ending !== null) return;
    this.ending = ending;
    this.batches = [];
    this.current = [];
    this.onEnd();
    this.wake?.();
  }
}

/** Streams by the key of what they follow. A key with no stream costs nothing. */
export class Topics<Key, Item> {
  private readonly streams = new Map<Key, Set<Stream<Item>>>();
  private gathered = new Map<Key, Item[]>();

  get isEmpty(): boolean {
    return this.streams.size === 0;
  }

  has(key: Key): boolean {
    return this.streams.has(key);
  }

  keys(): Iterable<Key> {
    return this.streams.keys();
  }

  open(key: Key): Stream<Item> {
    const streams = this.streams.get(key) ?? new Set();
    const stream = new Stream<Item>(() => {
      if (streams.delete(stream) && streams.size === 0) this.streams.delete(key);
    });
    this.streams.set(key, streams.add(stream));
    return stream;
  }

  /** Keeps the item for the next `flush`. */
  gather(key: Key, item: Item): void {
    const items = this.gathered.get(key);
    if (items !== undefined) items.push(item);
    else if (this.streams.has(key)) this.gathered.set(key, [item]);
  }

  flush(): void {
    if (this.gathered.size === 0) return;
    for (const [key, items] of this.gathered) for (const stream of this.streams.get(key) ?? []) stream.push(items);
    // A long-lived map that is cleared keeps what it held from the collector until the next full collection.
    this.gathered = new Map();
  }
}

/** Has the stream first give the stored items numbered from just after `after` up to `through`, where its own begin. */
export function resume<Item>(
  stream: Stream<Item>,
  { after, through }: { after: number; through: number },
  sequenceOf: (item: Item) => number,
  fetch: (range: Range) => Promise<readonly Item[]>,
): void {
  if (after > through) {
    return stream.fail(failure('BAD_USER_INPUT', `"after" is beyond the latest sequence, which is ${through}.`));
  }
  // Pages grow only as they are read, so a subscriber that reads nothing holds little.
  let pageSize = 8;
  stream.backlog = async () => {
    pageSize = Math.min(pageSize * 2, LIMITS.pageSize);
    if (after === through) return [];
    const items = await fetch({ direction: 'asc', from: after, take: Math.min(through - after, pageSize) });
    if (items.length === 0 || items.some((item) => sequenceOf(item) !== ++after)) {
      throw new Error(`The history has a gap at sequence ${after}.`);
    }
    return items;
  };
}

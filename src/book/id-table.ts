const SMALLEST_CAPACITY = 1024;
/** Up to this size the table is kept nearly empty, which makes collisions rare for half a megabyte at most. */
const SPARSE_CAPACITY = 65_536;
const GOLDEN_RATIO = 0x9e3779b1 | 0;

/** An entry carries its own link, so it can be in one table at a time. */
export interface Identified<Entry> {
  readonly id: number;
  nextInBucket: Entry | null;
}

/**
 * Entries by id, which is any safe integer. It stands in for `Map` on the matching path, where ids come and go all
 * the time: it allocates nothing for an entry and leaves no tombstone behind.
 */
export class IdTable<Entry extends Identified<Entry>> {
  size = 0;
  private buckets = new Array<Entry | null>(SMALLEST_CAPACITY).fill(null);
  private shift = Math.clz32(SMALLEST_CAPACITY - 1);

  get(id: number): Entry | undefined {
    let entry = this.buckets[this.bucketOf(id)] ?? null;
    while (entry !== null && entry.id !== id) entry = entry.nextInBucket;
    return entry ?? undefined;
  }

  /** The id must not be in the table. */
  add(entry: Entry): void {
    this.link(entry);
    const { length } = this.buckets;
    if (++this.size * (length < SPARSE_CAPACITY ? 8 : 2) > length) this.grow();
  }

  /** The entry must be in the table. */
  delete(entry: Entry): void {
    const bucket = this.bucketOf(entry.id);
    let before = this.buckets[bucket] ?? null;
    if (before === entry) {
      this.buckets[bucket] = entry.nextInBucket;
    } else {
      while (before !== null && before.nextInBucket !== entry) before = before.nextInBucket;
      if (before === null) throw new Error(`Entry ${entry.id} is not in the table.`);
      before.nextInBucket = entry.nextInBucket;
    }
    entry.nextInBucket = null;
    this.size--;
  }

  private bucketOf(id: number): number {
    const mixed = id <= 0x7fff_ffff ? id : id ^ Math.imul(id / 0x1_0000_0000, GOLDEN_RATIO);
    return Math.imul(mixed, GOLDEN_RATIO) >>> this.shift;
  }

  private link(entry: Entry): void {
    const bucket = this.bucketOf(entry.id);
    entry.nextInBucket = this.buckets[bucket] ?? null;
    this.buckets[bucket] = entry;
  }

  private grow(): void {
    const { buckets } = this;
    this.buckets = new Array<Entry | null>(buckets.length * 2).fill(null);
    this.shift--;
    for (const first of buckets) {
      for (let entry = first, next; entry !== null; entry = next) {
        next = entry.nextInBucket;
        this.link(entry);
      }
    }
  }
}

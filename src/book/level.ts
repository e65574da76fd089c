/** Something that waits in a level's queue. It carries its own links, so it leaves the queue in O(1). */
export interface Queued<Entry extends Queued<Entry>> {
  level: Level<Entry> | null;
  ahead: Entry | null;
  behind: Entry | null;
}

/** The first-come, first-served queue at one key, which in a book is a price. */
export class Level<Entry extends Queued<Entry>> {
  first: Entry | null = null;
  last: Entry | null = null;

  /** What the public sees here. Kept by the book, like the two fields after it. */
  shownLots = 0;
  /** What is shown and what icebergs hide. */
  openLots = 0;
  isChanged = false;

  /** Kept by the ladder, like the two fields after it. */
  better: Level<Entry> | null = null;
  worse: Level<Entry> | null = null;
  isIndexed = false;

  constructor(public key: number) {}

  append(entry: Entry): void {
    entry.level = this;
    entry.ahead = this.last;
    if (this.last === null) this.first = entry;
    else this.last.behind = entry;
    this.last = entry;
  }

  unlink(entry: Entry): void {
    const { ahead, behind } = entry;
    if (ahead === null) this.first = behind;
    else ahead.behind = behind;
    if (behind === null) this.last = ahead;
    else behind.ahead = ahead;
    entry.level = entry.ahead = entry.behind = null;
  }
}

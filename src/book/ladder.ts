import { Level, type Queued } from './level.js';
import { RadixTree } from './radix-tree.js';
import { Spares } from './spares.js';

/**
 * Queues in order of a whole-number key, best first: one side of a book, its waiting stops, or a timetable.
 * No step's cost grows with the length of a queue or the number of levels.
 */
export class Ladder<Entry extends Queued<Entry>> {
  best: Level<Entry> | null = null;
  private readonly isAscending: boolean;
  /** Most levels open and close as the best, so the best joins this only once another has passed it. */
  private readonly index = new RadixTree<Level<Entry>>();
  private readonly spares = new Spares<Level<Entry>>();

  constructor(bestIs: 'highest' | 'lowest') {
    this.isAscending = bestIs === 'lowest';
  }

  at(key: number): Level<Entry> | undefined {
    return this.best !== null && this.best.key === key ? this.best : this.index.get(key);
  }

  /** The best level that is worse than the key. */
  after(key: number): Level<Entry> | null {
    return this.isAheadOfAll(key) ? this.best : this.index.next(key, this.isAscending);
  }

  /** Puts the entry at the back of the key's queue. */
  add(key: number, entry: Entry): Level<Entry> {
    const level = this.isAheadOfAll(key) ? this.openBest(key) : (this.at(key) ?? this.openBehindBest(key));
    level.append(entry);
    return level;
  }

  remove(entry: Entry): void {
    const { level } = entry;
    if (level === null) return;
    level.unlink(entry);
    if (level.first !== null) return;
    this.link(level.better, level.worse);
    if (level.isIndexed) this.index.delete(level.key);
    // A changed level has still to be reported.
    if (!level.isChanged) this.recycle(level);
  }

  /** Lets a level that has closed stand for another key. */
  recycle(level: Level<Entry>): void {
    this.spares.keep(level);
  }

  /** Every entry, in the order in which it would be served. */
  *[Symbol.iterator](): Generator<Entry> {
    for (let level = this.best; level !== null; level = level.worse) {
      for (let entry = level.first; entry !== null; entry = entry.behind) yield entry;
    }
  }

  private isAheadOfAll(key: number): boolean {
    const { best } = this;
    return best === null || (this.isAscending ? key < best.key : key > best.key);
  }

  private levelFor(key: number): Level<Entry> {
    const level = this.spares.take();
    if (level === undefined) return new Level<Entry>(key);
    level.key = key;
    level.better = null;
    level.isIndexed = false;
    return level;
  }

  private openBest(key: number): Level<Entry> {
    const level = this.levelFor(key);
    if (this.best !== null && !this.best.isIndexed) this.addToIndex(this.best);
    this.link(level, this.best);
    return (this.best = level);
  }

  private openBehindBest(key: number): Level<Entry> {
    const level = this.levelFor(key);
    const better = this.index.next(key, !this.isAscending) ?? this.best;
    this.link(level, better?.worse ?? null);
    this.link(better, level);
    this.addToIndex(level);
    return level;
  }

  private addToIndex(level: Level<Entry>): void {
    level.isIndexed = true;
    this.index.set(level.key, level);
  }

  private link(better: Level<Entry> | null, worse: Level<Entry> | null): void {
    if (better === null) this.best = worse;
    else better.worse = worse;
    if (worse !== null) worse.better = better;
  }
}

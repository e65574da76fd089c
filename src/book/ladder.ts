import { IntegerTable } from './integer-table.js';
import { Level, type Queued } from './level.js';
import * as tree from './level-tree.js';

/**
 * Queues in order of a whole-number key, best first: one side of a book, its waiting stops, or a timetable.
 * Joining and leaving a queue cost O(1); opening and closing a level cost O(log levels).
 */
export class Ladder<Entry extends Queued<Entry>> {
  best: Level<Entry> | null = null;
  private root: Level<Entry> | null = null;
  private readonly levels = new IntegerTable<Level<Entry>>();

  constructor(private readonly bestIs: 'highest' | 'lowest') {}

  at(key: number): Level<Entry> | undefined {
    return this.levels.get(key);
  }

  /** The best level that is worse than the key. */
  after(key: number): Level<Entry> | null {
    return this.bestIs === 'highest' ? tree.below(this.root, key) : tree.above(this.root, key);
  }

  /** Puts the entry at the back of the key's queue. */
  add(key: number, entry: Entry): Level<Entry> {
    const level = this.levels.get(key) ?? this.open(key);
    level.append(entry);
    return level;
  }

  remove(entry: Entry): void {
    const { level } = entry;
    if (level === null) return;
    level.unlink(entry);
    if (level.first === null) this.close(level);
  }

  /** Every entry, in the order in which it would be served. */
  *[Symbol.iterator](): Generator<Entry> {
    for (let level = this.best; level !== null; level = level.worse) {
      for (let entry = level.first; entry !== null; entry = entry.behind) yield entry;
    }
  }

  private open(key: number): Level<Entry> {
    const level = new Level<Entry>(key);
    const better = this.bestIs === 'highest' ? tree.above(this.root, key) : tree.below(this.root, key);
    this.link(level, better === null ? this.best : better.worse);
    this.link(better, level);
    this.root = tree.insert(this.root, level);
    this.levels.set(key, level);
    return level;
  }

  private close(level: Level<Entry>): void {
    this.link(level.better, level.worse);
    this.root = tree.remove(this.root, level.key);
    this.levels.delete(level.key);
  }

  private link(better: Level<Entry> | null, worse: Level<Entry> | null): void {
    if (better === null) this.best = worse;
    else better.worse = worse;
    if (worse !== null) worse.better = better;
  }
}

import type { Ladder } from './ladder.js';
import type { Level, Queued } from './level.js';

/** What levels now show, in no order of price. Where one has closed and another opened at its price, the later holds. */
export interface LevelChanges {
  readonly priceTicks: readonly number[];
  readonly shownLots: readonly number[];
}

/** The levels of one side whose shown quantity has changed since they were last taken. */
export class ChangedLevels<Order extends Queued<Order>> {
  private readonly levels: Level<Order>[] = [];

  constructor(private readonly ladder: Ladder<Order>) {}

  get isEmpty(): boolean {
    return this.levels.length === 0;
  }

  add(level: Level<Order>): void {
    level.isChanged = true;
    this.levels.push(level);
  }

  take(): LevelChanges {
    const { levels } = this;
    const priceTicks = new Array<number>(levels.length);
    const shownLots = new Array<number>(levels.length);
    for (let level = levels.pop(); level !== undefined; level = levels.pop()) {
      priceTicks[levels.length] = level.key;
      shownLots[levels.length] = level.shownLots;
      level.isChanged = false;
      if (level.first === null) this.ladder.recycle(level);
    }
    return { priceTicks, shownLots };
  }
}

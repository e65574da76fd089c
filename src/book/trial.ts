import { affordableLots, type BookOrder, isTooSmallFor, reaches, type SelfTradePrevention } from './book-order.js';
import type { Level } from './level.js';

/** What an incoming order would trade. */
export interface Trial {
  lots: number;
  /** In ticks times lots. */
  value: bigint;
  /** Whether it would trade whole. */
  isComplete: boolean;
  /** What self-trade prevention would take from it: Infinity if that ends it. */
  preventedLots: number;
}

/** An estimate that a trader may see counts only `shown` quantity, or it would give icebergs away. */
export type Sight = 'all' | 'shown';

/** Works out, changing nothing, exactly what `Book.place` would trade against the levels from `best` on. */
export function runTrial(
  best: Level<BookOrder> | null,
  taker: BookOrder,
  prevention: SelfTradePrevention,
  sight: Sight,
): Trial {
  const trial = { lots: 0, value: 0n, isComplete: false, preventedLots: 0 };
  let budget = taker.conditions?.budgetValue ?? null;
  let wantedLots = taker.openLots;

  for (let level = best; level !== null && reaches(taker, level.key); level = level.worse) {
    if (budget !== null) wantedLots = affordableLots(budget, level.key);
    const { tradedLots, decrementedLots, isStopped, isEmptied } = tryLevel(level, taker, wantedLots, prevention, sight);
    trial.lots += tradedLots;
    trial.value += BigInt(tradedLots) * BigInt(level.key);
    wantedLots -= tradedLots + decrementedLots;
    if (budget !== null) budget -= BigInt(tradedLots + decrementedLots) * BigInt(level.key);
    trial.preventedLots += isStopped ? Infinity : decrementedLots;
    if (isStopped) return trial;
    if (wantedLots === 0 && (budget === null || !isEmptied)) break;
  }
  trial.isComplete = trial.preventedLots === 0 && wantedLots === 0 && trial.lots > 0;
  return trial;
}

interface LevelTrial {
  tradedLots: number;
  decrementedLots: number;
  isStopped: boolean;
  isEmptied: boolean;
}

function tryLevel(
  level: Level<BookOrder>,
  taker: BookOrder,
  wantedLots: number,
  prevention: SelfTradePrevention,
  sight: Sight,
): LevelTrial {
  let tradedLots = 0;
  let decrementedLots = 0;
  let cancelledLots = 0;
  let hiddenLots = 0;

  for (let maker = level.first; maker !== null && wantedLots > 0; maker = maker.behind) {
    const lots = Math.min(wantedLots, maker.shownLots);
    if (isTooSmallFor(maker, lots)) continue;
    if (prevention === 'NONE' || maker.ownerId !== taker.ownerId) {
      tradedLots += lots;
      wantedLots -= lots;
      hiddenLots += maker.openLots - maker.shownLots;
    } else if (prevention === 'CANCEL_MAKER') {
      cancelledLots += maker.openLots;
    } else if (prevention === 'DECREMENT' && maker.openLots < wantedLots) {
      decrementedLots += maker.openLots;
      wantedLots -= maker.openLots;
    } else {
      return { tradedLots, decrementedLots, isStopped: true, isEmptied: false };
    }
  }
  // Refills go to the back, so hidden quantity is reached only after everything that was shown.
  if (sight === 'all') tradedLots += Math.min(wantedLots, hiddenLots);
  const unseenLots = sight === 'all' ? 0 : hiddenLots;
  const isEmptied = tradedLots + decrementedLots + cancelledLots + unseenLots === level.openLots;
  return { tradedLots, decrementedLots, isStopped: false, isEmptied };
}

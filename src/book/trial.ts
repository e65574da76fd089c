import { affordableLots, type BookOrder, isTooSmallFor, reaches, type SelfTradePrevention } from './book-order.js';
import type { Level } from './level.js';

/** What an incoming order would trade. */
export interface Trial {
  lots: number;
  /** In ticks times lots. */
  value: bigint;
  /** Whether it would trade whole. */
  isComplete: boolean;
}

/** Works out, changing nothing, exactly what `Book.place` would trade against the levels from `best` on. */
export function runTrial(best: Level<BookOrder> | null, taker: BookOrder, prevention: SelfTradePrevention): Trial {
  const trial = { lots: 0, value: 0n, isComplete: false };
  let budget = taker.conditions?.budgetValue ?? null;
  let wantedLots = taker.openLots;
  let isWhole = true;

  for (let level = best; level !== null && reaches(taker, level.key); level = level.worse) {
    if (budget !== null) wantedLots = affordableLots(budget, level.key);
    const { tradedLots, decrementedLots, isStopped, isEmptied } = tryLevel(level, taker, wantedLots, prevention);
    trial.lots += tradedLots;
    trial.value += BigInt(tradedLots) * BigInt(level.key);
    wantedLots -= tradedLots + decrementedLots;
    if (budget !== null) budget -= BigInt(tradedLots + decrementedLots) * BigInt(level.key);
    if (decrementedLots > 0) isWhole = false;
    if (isStopped) return trial;
    if (wantedLots === 0 && (budget === null || !isEmptied)) break;
  }
  trial.isComplete = isWhole && wantedLots === 0 && trial.lots > 0;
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
  tradedLots += Math.min(wantedLots, hiddenLots);
  const isEmptied = tradedLots + decrementedLots + cancelledLots === level.openLots;
  return { tradedLots, decrementedLots, isStopped: false, isEmptied };
}

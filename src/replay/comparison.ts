import type { Ladder, Level } from './book.js';
import { formatNumber } from './numbers.js';

/** How a rebuilt book fared against the rows of a reference. */
export class Comparison {
  checked = 0;
  matched = 0;
  firstDifference: string | null = null;

  pass(): void {
    this.checked++;
    this.matched++;
  }

  fail(difference: Error): void {
    this.checked++;
    this.firstDifference ??= difference.message;
  }
}

function describe(level: Level | undefined): string {
  return level ? `${formatNumber(level.quantity)} at ${formatNumber(level.price)}` : 'nothing';
}

/** The first of `depth` levels at which a rebuilt side differs from a reference, in words. Unknown levels pass. */
export function findDifference(ladder: Ladder, expected: readonly Level[], depth: number): string | undefined {
  for (let index = 0; index < depth; index++) {
    const [ours, theirs] = [ladder.at(index), expected[index]];
    if (!ours && (!theirs || !ladder.shows(theirs.price))) return undefined;
    if (ours?.price === theirs?.price && ours?.quantity === theirs?.quantity) continue;
    return `${ladder.side} level ${index + 1} is ${describe(theirs)} here, and ${describe(ours)} in the rebuilt book`;
  }
  return undefined;
}

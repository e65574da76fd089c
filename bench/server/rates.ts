import { median } from '../measure.js';

/** Does some work and says how many things it did. */
export type Load = () => Promise<number>;

/** Each load's median rate a second. They take turns, after a round that warms them up and is not counted. */
export async function ratesInTurns<Name extends string>(
  loads: Record<Name, Load>,
  rounds = 5,
): Promise<Record<Name, number>> {
  const entries = Object.entries<Load>(loads).map(([name, load]) => ({ name, load, rates: [] as number[] }));
  for (let round = 0; round <= rounds; round++) {
    for (const { load, rates } of entries) {
      const startMs = performance.now();
      const count = await load();
      if (round > 0) rates.push((count * 1000) / (performance.now() - startMs));
    }
  }
  return Object.fromEntries(entries.map(({ name, rates }) => [name, median(rates)])) as Record<Name, number>;
}

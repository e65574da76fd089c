// Timing, and the one form in which benchmarks print their figures.

import { deepStrictEqual } from 'node:assert';

/** Prepares a run, untimed, and returns the work to time. */
export type Contender = () => () => unknown;

export interface Timing {
  readonly seconds: number;
  /** Of this process, on all its threads. Steadier than the clock on a busy machine. */
  readonly cpuSeconds: number;
  readonly result: unknown;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}

export function collectGarbage(): void {
  if (globalThis.gc === undefined) throw new Error('Run this through `npm run bench`, which exposes the collector.');
  globalThis.gc();
}

/** No collection is forced first: it would throw compiled code away with the last run's objects. */
async function timeOnce(contender: Contender): Promise<Timing> {
  const work = contender();
  const cpuBefore = process.cpuUsage();
  const startMs = performance.now();
  const result = await work();
  const seconds = (performance.now() - startMs) / 1000;
  const { user, system } = process.cpuUsage(cpuBefore);
  return { seconds, cpuSeconds: (user + system) / 1e6, result };
}

/** Each contender's median. They take turns, so that a change in the machine's load meets them all. */
export async function timeInTurns<Name extends string>(
  contenders: Record<Name, Contender>,
  rounds = 5,
): Promise<Record<Name, Timing>> {
  const entries = Object.entries<Contender>(contenders).map(([name, run]) => ({ name, run, timings: [] as Timing[] }));
  for (let round = 0; round < rounds; round++) {
    for (const { run, timings } of entries) timings.push(await timeOnce(run));
  }
  const medians = entries.map(({ name, timings }) => {
    const seconds = median(timings.map((timing) => timing.seconds));
    const cpuSeconds = median(timings.map((timing) => timing.cpuSeconds));
    return [name, { seconds, cpuSeconds, result: timings[0]?.result }];
  });
  return Object.fromEntries(medians) as Record<Name, Timing>;
}

export interface Comparison {
  readonly what: string;
  /** How many things each run did, and what they are called. */
  readonly count: number;
  readonly unit: string;
  readonly ours: Timing;
  readonly peer: Timing;
  readonly peerName: string;
  readonly target?: { readonly must: number; readonly aim: number };
  /** The work was done by other processes, so this one's CPU time says nothing. */
  readonly isElsewhere?: boolean;
}

/** Fails unless both gave the same result: a ratio means something only for the same work. */
export function printComparison({ what, count, unit, ours, peer, peerName, target, isElsewhere }: Comparison): void {
  deepStrictEqual(ours.result, peer.result);
  const remark = isElsewhere ? '' : ` (${(peer.cpuSeconds / ours.cpuSeconds).toFixed(1)}x by CPU time)`;
  printRates({ what, unit, ours: count / ours.seconds, peer: count / peer.seconds, peerName, target }, remark);
}

export function printRates(
  {
    what,
    unit,
    ours,
    peer,
    peerName,
    target,
  }: Pick<Comparison, 'what' | 'unit' | 'peerName' | 'target'> & Record<'ours' | 'peer', number>,
  remark = '',
): void {
  const [oursText, peerText] = [ours, peer].map((rate) => Math.round(rate).toLocaleString('en'));
  const ratio = ours / peer;
  const verdict = target ? `; must reach ${target.must}x, aim ${target.aim}x${missed(ratio < target.must)}` : '';
  console.log(`  ${what}: ${oursText} ${unit}/s, beside ${peerText} for ${peerName}`);
  console.log(`    ${ratio.toFixed(ratio < 2 ? 2 : 1)}x${remark}${verdict}`);
}

/** A figure that has a ceiling instead of a peer. */
export function printBounded(what: string, value: number, unit: string, most: number): void {
  console.log(`  ${what}: ${value.toFixed(1)}${unit}; at most ${most}${unit}${missed(value > most)}`);
}

function missed(isMissed: boolean): string {
  return isMissed ? ': MISSED' : '';
}

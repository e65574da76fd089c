import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SIDES } from '../../src/replay/book.js';
import { findDifference } from '../../src/replay/comparison.js';
import type { Flow } from '../../src/replay/feed.js';
import { ShanghaiFeed } from '../../src/replay/feeds/shanghai.js';
import { sum, tidy } from '../../src/replay/numbers.js';
import { Recording } from '../../src/replay/recording.js';
import { Inference } from '../../src/replay/snapshots/infer.js';
import type { Method } from '../../src/replay/snapshots/methods.js';
import type { Snapshot } from '../../src/replay/snapshots/read.js';
import type { Contract } from '../../src/replay/snapshots/survey.js';
import { replay, shanghaiDay } from './data.js';

/** Snapshots, and for each what really happened since the one before. */
interface Case {
  readonly contract: Contract;
  readonly snapshots: readonly Snapshot[];
  readonly truth: readonly Flow[][];
}

export interface InferenceScore {
  /** The share of traded volume that is put at the right price. */
  readonly rightPrice: number;
  /** The absolute error by level and interval, as a share of the true total, on levels in view at both ends. */
  readonly cancelledError: number;
  readonly addedError: number;
}

export type InferenceScores = Record<Method | 'lastPrice', InferenceScore>;

function loadSnapshots(path: string): Promise<Omit<Case, 'truth'>> {
  return Recording.use([path], {}, async (recording) => {
    const { contracts, snapshots: batches } = await recording.snapshots();
    const snapshots: Snapshot[] = [];
    for await (const batch of batches) snapshots.push(...batch.filter(({ phase }) => phase === 'continuous'));
    return { contract: contracts[0] as Contract, snapshots };
  });
}

/** The sum over keys of the absolute difference between two tallies. */
function distance(ours: readonly Flow[], theirs: readonly Flow[], measure: 'traded' | 'cancelled' | 'added'): number {
  const differences = new Map<string, number>();
  for (const [flows, sign] of [[ours, 1] as const, [theirs, -1] as const]) {
    for (const flow of flows) {
      const key = measure === 'traded' ? `${flow.price}` : `${flow.side} ${flow.price}`;
      differences.set(key, (differences.get(key) ?? 0) + sign * flow[measure]);
    }
  }
  return sum(differences.values(), Math.abs);
}

function isInView({ levels, depth }: Snapshot, { side, price }: Flow): boolean {
  const last = levels[side][depth - 1];
  return !last || (side === 'bid' ? price >= last.price : price <= last.price);
}

function score({ snapshots, truth }: Case, inference: Inference): InferenceScore {
  const real = { traded: 0, cancelled: 0, added: 0 };
  const wrong = { ...real };
  snapshots.forEach((snapshot, index) => {
    const { flows } = inference.next(snapshot);
    const [earlier, happened] = [snapshots[index - 1], truth[index]];
    if (!earlier || !happened) return;
    const inView = (flow: Flow) => isInView(earlier, flow) && isInView(snapshot, flow);
    for (const measure of ['traded', 'cancelled', 'added'] as const) {
      const [ours = [], theirs = []] = [flows, happened].map((all) =>
        measure === 'traded' ? all : all.filter(inView),
      );
      real[measure] += sum(theirs, (flow) => flow[measure]);
      wrong[measure] += distance(ours, theirs, measure);
    }
  });
  return {
    // Volume is conserved, so each misplaced unit counts twice: where it is and where it should be.
    rightPrice: 1 - wrong.traded / 2 / real.traded,
    cancelledError: wrong.cancelled / real.cancelled,
    addedError: wrong.added / real.added,
  };
}

function scoreMethods(known: Case): InferenceScores {
  return {
    depletion: score(known, new Inference(known.contract, 'depletion')),
    vwap: score(known, new Inference(known.contract, 'vwap')),
    lastPrice: score(known, new Inference({ ...known.contract, turnoverFault: 'left out' })),
  };
}

/** Scores each method on the exchange's own snapshots, against the orders and trades between them. */
export async function scoreInference(dataFolder: string): Promise<InferenceScores> {
  const day = shanghaiDay(dataFolder);
  const { contract, snapshots } = await loadSnapshots(day.snapshots);
  const truth: Flow[][] = [];
  let since: Flow[] = [];
  await replay(day.events, (feed) => (step) => {
    since.push(...step.flows);
    const shows = ({ volume, levels, depth }: Snapshot) =>
      feed instanceof ShanghaiFeed &&
      feed.volume === volume &&
      SIDES.every((side) => !findDifference(feed.book[side], levels[side], depth));
    for (let next; (next = snapshots[truth.length]) && shows(next); since = []) truth.push(since);
  });
  return scoreMethods({ contract, snapshots, truth });
}

/** Scores each method on another market, by taking snapshots of its tick-by-tick feed. Hidden trades are left out. */
export async function scoreInferenceOnSampled(
  paths: string[],
  everyMs: number,
  depth: number,
): Promise<InferenceScores> {
  const numbers = Array.from({ length: depth }, (_, index) => index + 1);
  const levelNames = SIDES.flatMap((side) => numbers.map((n) => `${side}_price_${n},${side}_quantity_${n}`));
  const lines = [`time,last_price,volume,turnover,${levelNames.join(',')}`];
  const truth: Flow[][] = [];
  let since: Flow[] = [];
  let [lastPrice, volume, turnover, dueMs] = [0, 0, 0, 0];
  await replay(paths, (feed) => {
    feed.onTime = (timeMs) => {
      if (timeMs < dueMs || !feed.book.isOpen) return;
      const levels = SIDES.flatMap((side) => numbers.map((n) => feed.book[side].at(n - 1)));
      const cells = levels.flatMap((level) => [level?.price, level?.quantity]);
      lines.push([feed.clock.format(timeMs), lastPrice, volume, turnover, ...cells].join(','));
      truth.push(since);
      [since, dueMs] = [[], timeMs + everyMs];
    };
    return (step) => {
      for (const flow of step.flows.filter(({ hidden }) => !hidden)) {
        since.push(flow);
        if (flow.traded === 0) continue;
        [lastPrice, volume, turnover] = [
          flow.price,
          tidy(volume + flow.traded),
          tidy(turnover + flow.traded * flow.price),
        ];
      }
    };
  });
  const folder = await mkdtemp(join(tmpdir(), 'evenbook-'));
  try {
    await writeFile(join(folder, 'snapshots.csv'), lines.join('\n'));
    return scoreMethods({ ...(await loadSnapshots(join(folder, 'snapshots.csv'))), truth });
  } finally {
    await rm(folder, { recursive: true });
  }
}

import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Feed, Step } from '../../src/replay/feed.js';
import { Recording } from '../../src/replay/recording.js';

/** The folder of public recordings, or undefined, with a word of why, where it is missing. */
export function findDataFolder(): string | undefined {
  const folder = resolve(process.env.TEST_DATA_DIR ?? '../shared/data');
  if (existsSync(folder)) return folder;
  console.log(`  Real recordings are left out: there is no ${folder}. Set TEST_DATA_DIR.`);
  return undefined;
}

export function amazonDay(dataFolder: string): string[] {
  return ['message', 'orderbook'].map((kind) =>
    join(dataFolder, `lobster/AMZN_2012-06-21_34200000_57600000_${kind}_1.csv.gz`),
  );
}

export function shanghaiDay(dataFolder: string): { events: string[]; snapshots: string } {
  const path = (name: string) => join(dataFolder, `shanghai/600519-20230201-${name}.csv.gz`);
  return { events: [path('entrust'), path('trade')], snapshots: path('snapshot') };
}

/** Replays a recording. `start` is given the feed, and gives what to call with each step. */
export function replay(paths: readonly string[], start: (feed: Feed) => (step: Step) => void): Promise<void> {
  return Recording.use(paths, {}, async (recording) => {
    const feed = await recording.feed();
    const onStep = start(feed);
    for await (const steps of feed.batches()) for (const step of steps) onStep(step);
  });
}

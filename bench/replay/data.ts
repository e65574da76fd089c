import { join } from 'node:path';
import type { Feed, Step } from '../../src/replay/feed.js';
import { Recording } from '../../src/replay/recording.js';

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

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { generateRecording } from '../../examples/generate-recording.js';
import { amazonDay, shanghaiDay } from './data.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const COMMAND = 'dist/cli/main.js';
const RUNS = 3;
const GENERATED_SECONDS = 10_000;

/** Memory is sampled, because on Linux a child's own peak starts from its parent's size. */
const REPORT_USAGE = `data:text/javascript,
  import { writeSync } from 'node:fs';
  let [peak, live] = [0, 0];
  setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 20).unref();
  if (globalThis.gc) setInterval(() => (gc(), (live = Math.max(live, process.memoryUsage().heapUsed))), 100).unref();
  process.on('exit', () => writeSync(3, JSON.stringify({ ...process.cpuUsage(), peak, live })));`;
/** Rows as arrays, which is csv-parse's fastest way, and nothing done with them. */
const CSV_PARSE = `
  import { createReadStream } from 'node:fs';
  import { finished } from 'node:stream/promises';
  import { parse } from 'csv-parse';
  for (const path of process.argv.slice(1)) await finished(createReadStream(path).pipe(parse()).resume());`;

interface Usage {
  readonly cpuSeconds: number;
  readonly peakMegabytes: number;
  /** The most that a full collection left on the heap. Needs --expose-gc. */
  readonly liveMegabytes: number;
}

export interface RebuildSpeed {
  readonly recording: string;
  readonly rebuildSeconds: number;
  readonly csvParseSeconds: number;
}

export interface MemoryGrowth {
  readonly command: string;
  readonly small: Usage;
  readonly tenTimes: Usage;
}

async function measure(args: readonly string[]): Promise<Usage> {
  const child = spawn(process.execPath, ['--import', REPORT_USAGE, ...args], {
    cwd: ROOT,
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
  });
  const [errors, report] = await Promise.all([
    text(child.stdio[2] as Readable),
    text(child.stdio[3] as Readable),
    once(child, 'close'),
  ]);
  if (child.exitCode !== 0) throw new Error(errors);
  const { user, system, peak, live } = JSON.parse(report) as NodeJS.CpuUsage & { peak: number; live: number };
  return { cpuSeconds: (user + system) / 1e6, peakMegabytes: peak / 2 ** 20, liveMegabytes: live / 2 ** 20 };
}

async function inFolder<Result>(
  work: (save: (name: string, data: string | Buffer) => Promise<string>) => Promise<Result>,
) {
  const folder = await mkdtemp(join(tmpdir(), 'evenbook-'));
  try {
    return await work(async (name, data) => {
      await writeFile(join(folder, name), data);
      return join(folder, name);
    });
  } finally {
    await rm(folder, { recursive: true });
  }
}

async function race(recording: string, paths: readonly string[]): Promise<RebuildSpeed> {
  let [rebuildSeconds, csvParseSeconds] = [Infinity, Infinity];
  for (let run = 0; run < RUNS; run++) {
    rebuildSeconds = Math.min(rebuildSeconds, (await measure([COMMAND, 'rebuild', ...paths])).cpuSeconds);
    const peer = await measure(['--input-type=module', '-e', CSV_PARSE, ...paths]);
    csvParseSeconds = Math.min(csvParseSeconds, peer.cpuSeconds);
  }
  return { recording, rebuildSeconds, csvParseSeconds };
}

/** The CPU time of the whole `evenbook rebuild` process, beside that of csv-parse only reading the same plain files. */
export function measureRebuildSpeed(dataFolder: string | undefined): Promise<RebuildSpeed[]> {
  return inFolder(async (save) => {
    const results = [await race('Generated MBO', [await save('mbo.csv', generateRecording(GENERATED_SECONDS).events)])];
    if (dataFolder === undefined) return results;
    const unpacked = (paths: string[]) =>
      Promise.all(paths.map(async (path, index) => save(`${index}.csv`, gunzipSync(await readFile(path)))));
    results.push(await race('Shanghai 600519', await unpacked(shanghaiDay(dataFolder).events)));
    results.push(await race('LOBSTER AMZN', await unpacked(amazonDay(dataFolder))));
    return results;
  });
}

/** The memory of each command on a generated market, and on one that runs ten times as long. */
export function measureMemoryGrowth(): Promise<MemoryGrowth[]> {
  const evenbook = (...args: string[]) => measure(['--expose-gc', COMMAND, ...args]);
  return inFolder(async (save) => {
    const peaks = async (seconds: number) => {
      const recording = generateRecording(seconds);
      const [events, snapshots] = [
        await save('mbo.csv', recording.events),
        await save('snapshots.csv', recording.snapshots),
      ];
      return {
        rebuild: await evenbook('rebuild', events),
        infer: await evenbook('infer', snapshots),
        backtest: await evenbook('backtest', events, '--orders', 'examples/backtest-orders.csv'),
      };
    };
    const [small, large] = [await peaks(GENERATED_SECONDS), await peaks(GENERATED_SECONDS * 10)];
    return (['rebuild', 'infer', 'backtest'] as const).map((command) => ({
      command,
      small: small[command],
      tenTimes: large[command],
    }));
  });
}

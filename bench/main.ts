// `npm run bench [name...]`. Benchmarks import the built code in dist, which is what users run.

import { spawnSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { watchStolenTime } from './stolen-time.js';

/** To add a benchmark, export `run` from a file and name it here. It prints its figures with `measure.ts`. */
const BENCHMARKS: Record<string, () => Promise<{ run(): void | Promise<void> }>> = {
  book: () => import('./matching/book.js'),
  exchange: () => import('./matching/exchange.js'),
  match: () => import('./matching/match.js'),
  growth: () => import('./matching/growth.js'),
  memory: () => import('./matching/memory.js'),
  orders: () => import('./server/orders.js'),
  posting: () => import('./ledger/posting.js'),
  'fan-out': () => import('./server/fan-out.js'),
  latency: () => import('./server/latency.js'),
  'large-book': () => import('./server/large-book.js'),
  'ledger-size': () => import('./ledger/size.js'),
  split: () => import('./server/split.js'),
  soak: () => import('./server/soak.js'),
  replay: () => import('./replay/performance.js'),
  'replay-accuracy': () => import('./replay/accuracy.js'),
};

/** With no name given: each rate that has a peer and a target. The others take minutes each. */
const USUAL = ['book', 'exchange', 'match', 'orders', 'posting', 'fan-out'];

const MOST_STOLEN_SHARE = 0.05;
const IN_THIS_PROCESS = '--in-this-process';

/** Each has a process of its own, so that none inherits another's heap or compiled code. */
function runEach(names: string[]): void {
  console.log(`Node.js ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model ?? 'an unknown CPU'}`);
  for (const name of names) {
    console.log(`\n${name}`);
    const command = [...process.execArgv, '--expose-gc', fileURLToPath(import.meta.url), IN_THIS_PROCESS, name];
    const stolenShare = watchStolenTime();
    if (spawnSync(process.execPath, command, { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
    const share = stolenShare();
    if (share > MOST_STOLEN_SHARE) {
      console.log(`  The machine's host took ${Math.round(share * 100)}% of the CPU time. Do not trust these figures.`);
    }
  }
}

const known = Object.keys(BENCHMARKS);
const names = process.argv.slice(2);
const unknown = names.find((name) => !known.includes(name));
if (names[0] === IN_THIS_PROCESS) {
  await (await BENCHMARKS[names[1] ?? '']?.())?.run();
} else if (unknown === undefined) {
  runEach(names.length > 0 ? names : USUAL);
} else {
  console.error(`There is no benchmark "${unknown}". Choose from: ${known.join(', ')}.`);
  process.exitCode = 1;
}

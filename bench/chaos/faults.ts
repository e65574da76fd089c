// Each fault does its harm, and returns the way to put back whatever does not come back by itself.

import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { clusterFolder } from '../../src/server/embedded/embedded-database.js';
import { findPostmaster } from '../../src/server/embedded/postmaster.js';
import type { seededRandom } from '../../test/support/random.js';
import type { CommitKind, DatabaseProxy } from './database-proxy.js';
import type { Deployment, Shape } from './deployment.js';
import { type Program, waitFor } from './program.js';

export interface Stage {
  readonly deployment: Deployment;
  readonly proxy: DatabaseProxy;
  /** Where PostgreSQL runs, under a supervisor that starts it again. */
  readonly dataDir: string;
  readonly random: ReturnType<typeof seededRandom>;
}

export interface Fault {
  readonly name: string;
  readonly shapes: readonly Shape[];
  /** Whether orders must be taken again before the repair. */
  readonly isSurvived: boolean;
  strike(stage: Stage): Promise<(() => Promise<void>) | undefined>;
}

const SINGLE: Shape[] = ['single', 'single-redis'];
const SPLIT: Shape[] = ['split'];
const ALL = [...SINGLE, ...SPLIT];

export const FAULTS: readonly Fault[] = [
  { name: 'kill the server', shapes: SINGLE, isSurvived: false, strike: killActiveEngine },
  { name: 'kill the active engine', shapes: SPLIT, isSurvived: true, strike: killActiveEngine },
  { name: 'kill the standby engine', shapes: SPLIT, isSurvived: true, strike: killStandby },
  { name: 'pause the active engine', shapes: SPLIT, isSurvived: true, strike: pauseActiveEngine },
  {
    name: 'kill a gateway',
    shapes: SPLIT,
    isSurvived: true,
    strike: ({ deployment, random }) => kill(random.pick(deployment.gateways)),
  },
  {
    name: 'kill the worker',
    shapes: ALL,
    isSurvived: true,
    strike: ({ deployment, random }) => kill(random.pick(deployment.workers)),
  },
  { name: 'kill PostgreSQL', shapes: ALL, isSurvived: false, strike: killPostgres },
  { name: 'kill Redis', shapes: ['single-redis'], isSurvived: true, strike: killRedis },
  { name: 'kill Redis', shapes: SPLIT, isSurvived: false, strike: killRedis },
  { name: 'cut a commit of the journal', shapes: ALL, isSurvived: true, strike: (stage) => cut(stage, 'journal') },
  {
    name: 'cut a commit of the ledger or history',
    shapes: ALL,
    isSurvived: true,
    strike: (stage) => cut(stage, 'transaction'),
  },
];

async function kill(program: Program | undefined): Promise<() => Promise<void>> {
  if (program === undefined) throw new Error('This shape has no such process.');
  await program.stop();
  return () => program.start();
}

function activeEngine({ deployment }: Stage): Promise<Program> {
  return waitFor('an active engine', () => deployment.activeEngine());
}

/** Half of the time it strikes just as a commit leaves, a moment that chance alone would seldom hit. */
async function atSomeMoment<Result>({ proxy, random }: Stage, strike: () => Result): Promise<Result> {
  const commit = random.chance(0.5) ? await proxy.holdNext('journal') : null;
  const result = strike();
  commit?.release();
  return result;
}

async function killActiveEngine(stage: Stage): Promise<() => Promise<void>> {
  const engine = await activeEngine(stage);
  return atSomeMoment(stage, () => kill(engine));
}

async function killStandby(stage: Stage): Promise<() => Promise<void>> {
  const active = await activeEngine(stage);
  return kill(stage.deployment.engines.find((engine) => engine !== active));
}

async function pauseActiveEngine(stage: Stage): Promise<() => Promise<void>> {
  const engine = await activeEngine(stage);
  await atSomeMoment(stage, () => engine.signal('SIGSTOP'));
  return async () => engine.signal('SIGCONT');
}

async function killPostgres(stage: Stage): Promise<undefined> {
  const { pid } = await waitFor('PostgreSQL', async () => findPostmaster(clusterFolder(stage.dataDir)));
  const children = execFileSync('pgrep', ['-P', String(pid)], { encoding: 'utf8' })
    .trim()
    .split('\n');
  await atSomeMoment(stage, () => {
    for (const each of [pid, ...children.map(Number)]) {
      try {
        process.kill(each, 'SIGKILL');
      } catch {
        // A session has ended by itself meanwhile.
      }
    }
  });
}

async function killRedis(stage: Stage): Promise<() => Promise<void>> {
  await atSomeMoment(stage, () => stage.deployment.redis?.stop());
  return async () => {
    await sleep(stage.random.between(0, 1000));
    await stage.deployment.startRedisEmpty();
  };
}

/** The commit never arrives, arrives at once, or arrives when its sender may already have started afresh. */
async function cut({ proxy, random }: Stage, kind: CommitKind): Promise<undefined> {
  const delivery = random.pick(['half', { delayMs: 0 }, { delayMs: random.between(100, 600) }] as const);
  await (await proxy.holdNext(kind)).cut(delivery);
}

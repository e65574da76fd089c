import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startEmbeddedDatabase } from '../../src/server/embedded/embedded-database.js';
import { Shutdown } from '../../src/server/shutdown.js';
import { seededRandom } from '../../test/support/random.js';
import { Caller, type Crowd } from './caller.js';
import { DatabaseProxy } from './database-proxy.js';
import { Deployment, SECRETS, type Shape } from './deployment.js';
import { type Evidence, TRADE, type Trade } from './evidence.js';
import { type Fault, FAULTS, type Stage } from './faults.js';
import { readAccount, readMarket, readReconciliations, waitForLedger } from './final-state.js';
import { waitFor } from './program.js';
import { MARKETS, openMarkets, Trader } from './traders.js';

const TRADER_COUNT = 20;
/** Far more often than usual, so that faults hit snapshots and reconciliations too. */
const SETTINGS = { SNAPSHOT_INTERVAL_COMMANDS: '2000', RECONCILE_INTERVAL_SECONDS: '5' };
const STREAM_PATIENCE_MS = 10_000;

export interface Plan {
  readonly shape: Shape;
  readonly faultCount: number;
  /** Fixes the order of the faults and each trader's choices. How they interleave is up to the machine. */
  readonly seed: number;
  /** `outageMs` runs from the fault until an order sent after it is acknowledged. */
  onFault(name: string, outageMs: number): void;
  /** Where to leave the end of each process's log. */
  readonly logFolder?: string | undefined;
}

/** Trades through the faults on a new exchange, and returns what its clients know afterward. */
export async function runFaults(plan: Plan): Promise<{ evidence: Evidence; counts: Crowd['counts'] }> {
  const shutdown = new Shutdown();
  try {
    const stage = await setStage(plan, shutdown);
    const { pick } = seededRandom(plan.seed);
    const crowd: Crowd = {
      pickUrl: () => pick(stage.deployment.gateways).url,
      surprises: [],
      counts: {},
      isOver: false,
    };
    shutdown.add(() => (crowd.isOver = true));
    return { evidence: await tradeThroughFaults(plan, stage, crowd), counts: { ...crowd.counts } };
  } finally {
    await shutdown.run();
  }
}

async function setStage({ shape, seed, logFolder }: Plan, shutdown: Shutdown): Promise<Stage> {
  const folder = mkdtempSync(join(tmpdir(), 'evenbook-chaos-'));
  const removeFolder = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  shutdown.add(removeFolder);
  process.once('exit', removeFolder);
  chmodSync(folder, 0o711);
  const dataDir = join(folder, 'data');
  const postgres = await startEmbeddedDatabase(dataDir);
  shutdown.add(postgres.stop);
  const proxy = await DatabaseProxy.open(postgres.url);
  shutdown.add(() => proxy.close());
  const deployment = new Deployment({ databaseUrl: proxy.url, folder, settings: SETTINGS });
  shutdown.add(() => {
    if (logFolder === undefined) return;
    for (const { name, output } of deployment.programs) writeFileSync(join(logFolder, `${shape}-${name}.log`), output);
  });
  shutdown.add(() => deployment.stop());
  await deployment.start(shape);
  return { deployment, proxy, dataDir, random: seededRandom(seed) };
}

async function tradeThroughFaults(plan: Plan, stage: Stage, crowd: Crowd): Promise<Evidence> {
  const admin = new Caller(crowd, SECRETS.ADMIN_KEY, 'http');
  await openMarkets(admin);
  const streams = MARKETS.map((symbol) => {
    const trades: Trade[] = [];
    const query = `subscription ($after: Sequence) { trades(market: "${symbol}", after: $after) { ${TRADE} } }`;
    void admin.follow(query, trades);
    return { symbol, seen: { trades } };
  });
  const seeds = Array.from({ length: TRADER_COUNT }, (_, index) => plan.seed * TRADER_COUNT + index);
  const traders = await Promise.all(seeds.map((seed) => Trader.join(crowd, admin, seed)));

  let isDone = false;
  const trading = traders.map((trader) => trader.trade(() => isDone));
  await Promise.all([...trading, inflictFaults(plan, stage, traders).finally(() => (isDone = true))]);

  await waitForLedger(admin);
  const accounts = await Promise.all(
    traders.map(async ({ accountId: id, caller, seen }) => ({ id, seen, final: await readAccount(caller, id) })),
  );
  const markets = await Promise.all(
    streams.map(async (each) => ({ ...each, final: await readMarket(admin, each.symbol) })),
  );
  const reconciliations = await readReconciliations(admin);

  // A stream that is still short after this is the auditor's to report.
  const isBehind = (): boolean =>
    accounts.some(({ seen, final }) => seen.fills.length < final.fills.length) ||
    markets.some(({ seen, final }) => seen.trades.length < final.trades.length);
  for (let waitedMs = 0; isBehind() && waitedMs < STREAM_PATIENCE_MS; waitedMs += 100) await sleep(100);

  const crashed = stage.deployment.programs.filter(({ crashCount }) => crashCount > 0);
  const surprises = [...crowd.surprises, ...crashed.map(({ name }) => `The ${name} ended by itself.`)];
  return { accounts, markets, reconciliations, surprises };
}

async function inflictFaults(plan: Plan, stage: Stage, traders: readonly Trader[]): Promise<void> {
  const { between } = stage.random;
  // Dealt like cards, so that even a short run meets every kind.
  const deck: Fault[] = [];
  for (let count = 0; count < plan.faultCount; count++) {
    if (deck.length === 0) deck.push(...FAULTS.filter(({ shapes }) => shapes.includes(plan.shape)));
    for (const { name, isSurvived, strike } of deck.splice(between(0, deck.length - 1), 1)) {
      await sleep(between(0, 1000));
      const repair = await strike(stage);
      const struckAtMs = performance.now();
      if (!isSurvived) await repair?.();
      await waitFor(`an order after "${name}"`, () => {
        const crashed = stage.deployment.programs.find(({ crashCount }) => crashCount > 0);
        if (crashed) throw new Error(`The ${crashed.name} ended by itself:\n${crashed.output}`);
        return traders.some((each) => each.lastSuccessAtMs > struckAtMs);
      });
      plan.onFault(name, performance.now() - struckAtMs);
      if (isSurvived) await repair?.();
    }
  }
}

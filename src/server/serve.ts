// Puts a process together for its role, runs it until a signal or a fault, and stops it in order.

import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { serveGateways } from '../cluster/engine-desk.js';
import { createFirstAdminKey } from '../identity/api-keys.js';
import { Queues } from '../jobs/queues.js';
import { endSession } from '../journal/sessions.js';
import { startDemo } from './demo/demo.js';
import { Listener } from './listener.js';
import { createLog, type Log, messageOf } from './log.js';
import { Metrics } from './metrics.js';
import { type Base, becomeOnlyEngine, openLink, startApi, startEngine, startGateway } from './parts.js';
import { readSettings, type Settings } from './settings.js';
import { Shutdown } from './shutdown.js';
import { openDatabase, ownDatabaseUrl, sharedDatabaseUrl } from './storage.js';
import { startWorker, startWorkerThread } from './worker.js';

const SHORTEST_SAFE_KEY = 16;
const SHIPPED_RECORDINGS = fileURLToPath(new URL('../../examples/recordings', import.meta.url));

export interface ServeOptions {
  readonly role: 'all' | 'gateway' | 'engine' | 'worker';
  readonly hasWorker: boolean;
  readonly isDemo: boolean;
  /** False for a worker beside a server, which has the port. */
  readonly listens: boolean;
}

/** Resolves after a clean stop. Rejects, once everything is stopped, with what kept it from starting or going on. */
export async function serve(options: ServeOptions): Promise<void> {
  // What waits for a commit looks long-lived to V8, which would then put every request among its old objects.
  setFlagsFromString('--no-allocation-site-pretenuring');
  const settings = settingsFor(options);
  const log = createLog(settings, options.role);
  const shutdown = new Shutdown();
  let fail: (cause: unknown) => void = () => {};
  const failed = new Promise<never>((_, reject) => (fail = reject));
  // Ctrl-C under npm arrives twice, so a second signal must not mean more than the first.
  const signalled = new Promise((resolve) =>
    ['SIGINT', 'SIGTERM', 'SIGHUP'].forEach((name) => process.on(name, resolve)),
  );
  process.on('uncaughtException', fail);

  try {
    await Promise.race([start(options, settings, log, shutdown, fail), signalled, failed]);
    await Promise.race([signalled, failed]);
    log.info('Stopping.');
  } catch (cause) {
    throw new Error(messageOf(cause), { cause });
  } finally {
    await shutdown.run().catch(log.report);
  }
}

function settingsFor({ role, isDemo, hasWorker }: ServeOptions): Settings {
  const settings = readSettings();
  if (role !== 'all' && (isDemo || !hasWorker)) throw new Error('--demo and --no-worker do not go with --role.');
  if ((role === 'gateway' || role === 'engine') && !(settings.DATABASE_URL && settings.REDIS_URL)) {
    throw new Error(`--role ${role} needs DATABASE_URL and REDIS_URL.`);
  }
  if (!isDemo) return settings;
  if (settings.DATABASE_URL)
    throw new Error('The demo makes up money, so it keeps to its own database. Unset DATABASE_URL.');
  return { RECORDINGS_DIR: SHIPPED_RECORDINGS, ...settings, DATA_DIR: join(settings.DATA_DIR, 'demo') };
}

async function start(
  options: ServeOptions,
  settings: Settings,
  log: Log,
  shutdown: Shutdown,
  fail: Base['fail'],
): Promise<void> {
  const { role } = options;
  const metrics = new Metrics();
  const listener = new Listener(metrics);
  const url = options.listens ? await listener.listen(settings) : '';
  shutdown.add(() => listener.close());

  const databaseUrl =
    role === 'all'
      ? (settings.DATABASE_URL ?? (await ownDatabaseUrl(settings, shutdown, log.warn)))
      : sharedDatabaseUrl(settings);
  if (databaseUrl === undefined) {
    throw new Error(
      `No server is running on ${settings.DATA_DIR}. Start one, or set DATA_DIR or DATABASE_URL as it has them.`,
    );
  }
  const database = await openDatabase(databaseUrl, shutdown);
  const queues = await Queues.open(database, { redisUrl: settings.REDIS_URL, onError: log.report });
  shutdown.add(() => queues.close());
  metrics.watchLedger(database);

  const base: Base = {
    settings,
    log,
    metrics,
    listener,
    database,

    queues,
    shutdown,
    fail,
  };
  const { isReady, notes } = await ROLES[role](base, options, url);
  listener.isReady = isReady;
  shutdown.add(() => (listener.isReady = () => false));
  log.info({ url }, 'Started.');
  process.stdout.write(`${notes.join('\n')}\n`);
}

interface Started {
  readonly isReady: () => boolean;
  /** For the person who started it. */
  readonly notes: readonly string[];
}

const ROLES: Record<ServeOptions['role'], (base: Base, options: ServeOptions, url: string) => Promise<Started>> = {
  async all(base, { hasWorker, isDemo }, url) {
    const { settings, database, shutdown } = base;
    const working = hasWorker && startWorkerThread({ settings, databaseUrl: database.url }, shutdown, base.fail);
    const engine = await startEngine(base);
    await Promise.all([working, becomeOnlyEngine(engine)]);
    // No connection outlived the last server.
    const sessionIds = await engine.replica.read((state) => [...state.ordersBySession.keys()]);
    await Promise.all(sessionIds.map((id) => endSession(engine, id)));
    await startApi(base, engine);
    const notes = isDemo ? await startDemo(base, engine, url) : await apiNotes(base, url);
    return { isReady: () => engine.isReady, notes };
  },

  async gateway(base, _, url) {
    const link = await openLink(base, base.settings.REDIS_URL ?? '');
    const gateway = await startGateway(base, link);
    await startApi(base, gateway, link);
    return { isReady: () => gateway.isReady, notes: await apiNotes(base, url) };
  },

  async engine(base, _, url) {
    const link = await openLink(base, base.settings.REDIS_URL ?? '');
    const engine = await startEngine(base);
    base.shutdown.add(serveGateways(engine, link, base.log.report));
    base.listener.api = undefined;
    return {
      isReady: () => engine.status !== 'recovering',
      notes: [`Evenbook's engine is running, with its health at ${url}/readyz`],
    };
  },

  async worker({ database, queues, settings, log, listener }) {
    await startWorker(database, queues, settings, log);
    listener.api = undefined;
    return { isReady: () => true, notes: ["Evenbook's worker is running."] };
  },
};

async function apiNotes({ settings: { ADMIN_KEY }, database, log }: Base, url: string): Promise<string[]> {
  if (ADMIN_KEY !== undefined && ADMIN_KEY.length < SHORTEST_SAFE_KEY) log.warn('ADMIN_KEY is short enough to guess.');
  const secret = ADMIN_KEY === undefined ? await createFirstAdminKey(database.prisma) : null;
  const running = `Evenbook is running: the console is at ${url}/ and the API at ${url}/graphql`;
  return secret === null ? [running] : [running, `Admin key, shown this once: ${secret}`];
}

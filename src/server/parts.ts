// The parts that a process is put together from. Each starts one thing, and tells the shutdown how to stop it.

import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Api } from '../api/api.js';
import type { Services } from '../api/context.js';
import { localRateLimit } from '../api/operations/rate-limit.js';
import { Records } from '../api/records.js';
import { FIRST_ACCOUNT_NAME } from '../api/resolvers/users.js';
import { Feed } from '../api/streams/feed.js';
import { Polls } from '../api/streams/polls.js';
import { Gateway } from '../cluster/gateway.js';
import { Link } from '../cluster/link.js';
import { sharedRateLimit } from '../cluster/shared-rate-limit.js';
import { connectDatabase, type Database } from '../database/connect.js';
import { History } from '../history/history.js';
import { Authenticator } from '../identity/authenticator.js';
import { matchedOrdersDispatcher } from '../jobs/matched-orders.js';
import type { Queues } from '../jobs/queues.js';
import { Engine } from '../journal/engine.js';
import { JournalError } from '../journal/errors.js';
import { LEASE_MS, readLease } from '../journal/lease.js';
import { Replica } from '../journal/replica.js';
import type { Venue } from '../journal/venue.js';
import { consolePages } from './console-pages.js';
import type { Listener } from './listener.js';
import type { Log } from './log.js';
import type { Metrics } from './metrics.js';
import type { Settings } from './settings.js';
import type { Shutdown } from './shutdown.js';
import { takeSnapshots } from './snapshotter.js';

/** What every role has. */
export interface Base {
  readonly settings: Settings;
  readonly log: Log;
  readonly metrics: Metrics;
  readonly listener: Listener;
  readonly database: Database;
  readonly queues: Queues;
  readonly shutdown: Shutdown;
  /** Stops the process because of something that it cannot get over. */
  readonly fail: (cause: unknown) => void;
}

export async function startEngine(base: Base): Promise<Engine> {
  const { settings, log, metrics, shutdown } = base;
  // Connections of its own, so that orders never wait behind the API's queries.
  const database = await connectDatabase(base.database.url);
  shutdown.add(() => database.close());
  const replica = await loadReplica({ ...base, database });
  const engine = new Engine(database.pool, replica, new History(database), settings.MAX_WAITING_COMMANDS);
  const dispatch = matchedOrdersDispatcher(base.queues, log.report);
  engine.replica.onCommit((commit) => engine.status === 'active' && dispatch(commit));
  engine.on('trouble', log.report);
  engine.on('status', (status) => log.info({ status, sequence: engine.replica.sequence }, `The engine is ${status}.`));
  metrics.gauge('engine_active', '1 while this process is the active engine.', () => Number(engine.isReady));
  metrics.gauge('waiting_commands', 'Commands waiting for the journal.', () => engine.waitingCount);
  takeSnapshots(engine, database.url, settings.SNAPSHOT_INTERVAL_COMMANDS, log, shutdown);
  engine.run().catch(base.fail);
  shutdown.add(() => engine.stop());
  return engine;
}

/** For a server that is meant to be alone: waits out the lease of one that died, but not of one that lives. */
export async function becomeOnlyEngine(engine: Engine): Promise<void> {
  while (engine.status === 'recovering') await once(engine, 'status');
  const deadlineMs = performance.now() + 2 * LEASE_MS;
  while (engine.status !== 'active' && performance.now() < deadlineMs) await sleep(50);
  if (engine.status === 'active') return;
  throw new Error(
    'Another engine is running on this database. Stop it, or run this one as a standby with --role engine.',
  );
}

export async function startGateway(base: Base, link: Link): Promise<Gateway> {
  const { database, settings, log, metrics, shutdown } = base;
  const onError = (error: unknown): void => (error instanceof JournalError ? base.fail(error) : log.report(error));
  const gateway = new Gateway(database.pool, await loadReplica(base), link, settings.MAX_WAITING_COMMANDS, onError);
  metrics.gauge('waiting_commands', 'Commands waiting for the engine.', () => gateway.waitingCount);
  shutdown.add(gateway.stop);
  return gateway;
}

export async function openLink({ database, log, shutdown }: Base, redisUrl: string): Promise<Link> {
  const { exchangeId } = await readLease(database.pool);
  const link = await Link.open(redisUrl, exchangeId, log.report);
  shutdown.add(() => link.close());
  return link;
}

/** With a link, the rate limit is shared with the other gateways. */
export async function startApi(base: Base, venue: Venue, link?: Link): Promise<void> {
  const { settings, database, listener, log, metrics } = base;
  const { RATE_LIMIT } = settings;
  const ownLimit = localRateLimit(RATE_LIMIT);
  const services: Services = {
    venue,
    database,
    queues: base.queues,
    records: new Records(database, venue.replica, new History(database)),
    authenticator: createAuthenticator(base, venue),
    feed: new Feed(),
    polls: new Polls(log.report),
    rateLimit: link && RATE_LIMIT > 0 ? sharedRateLimit(link, RATE_LIMIT, ownLimit) : ownLimit,
    recordingsFolder: settings.RECORDINGS_DIR,
    maxWaitingCommands: settings.MAX_WAITING_COMMANDS,
    report: log.report,
    observe: metrics.observe,
  };
  const api = await Api.start(services, { corsOrigins: settings.CORS_ORIGINS, trustsProxy: settings.TRUST_PROXY });
  metrics.gauge('websocket_connections', 'Open WebSocket connections.', () => api.connectionCount);
  listener.api = api;
  listener.pages = consolePages();
  base.shutdown.add(() => api.stop());
}

function createAuthenticator({ settings, database }: Base, venue: Venue): Authenticator {
  const { JWT_ISSUER: issuer, JWT_AUDIENCE: audience, JWT_JWKS_URL: jwksUrl } = settings;
  return new Authenticator(database.prisma, {
    adminKey: settings.ADMIN_KEY,
    tokens: issuer && audience && jwksUrl ? { issuer, audience, jwksUrl } : undefined,
    async welcome(userId) {
      if (await venue.replica.read((state) => state.accountsByOwner.has(userId))) return;
      const actor = { userId, isAdmin: false, accountIds: null };
      await venue.submit({
        command: { kind: 'openAccount', actor, ownerId: userId, name: FIRST_ACCOUNT_NAME, ifFirst: true },
      });
    },
  });
}

async function loadReplica({ database, settings, log, metrics }: Base): Promise<Replica> {
  const replica = await Replica.load(database.pool, { maxOpenOrders: settings.MAX_OPEN_ORDERS, warn: log.warn });
  const { sequence, snapshotSequence } = replica;
  log.info({ sequence, snapshotSequence }, 'Restored the exchange.');
  metrics.gauge('open_orders', 'Open orders, untriggered stops included.', () => replica.state.orders.size);
  return replica;
}

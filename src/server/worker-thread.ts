// The entry point of the worker's thread in a server that runs everything.

import { once } from 'node:events';
import { parentPort, workerData } from 'node:worker_threads';
import { connectDatabase } from '../database/connect.js';
import { Queues } from '../jobs/queues.js';
import { createLog } from './log.js';
import { startWorker, type WorkerThreadData } from './worker.js';

const { settings, databaseUrl } = workerData as WorkerThreadData;
const stopRequested = parentPort && once(parentPort, 'message');
const log = createLog(settings, 'worker');
const database = await connectDatabase(databaseUrl);
const queues = await Queues.open(database, { redisUrl: settings.REDIS_URL, onError: log.report });
await startWorker(database, queues, settings, log);
parentPort?.postMessage('started');

await stopRequested;
await queues.close();
// Ends this thread alone. A job that is still running loses nothing by it.
process.exit();

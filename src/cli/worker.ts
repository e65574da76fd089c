import { Command } from 'commander';
import { runUntilStopped } from './serve.js';

export const workerCommand = new Command('worker')
  .description('post to the ledger and reconcile it, beside "evenbook serve --no-worker" and with the same settings')
  .action(() => runUntilStopped({ role: 'worker', hasWorker: true, isDemo: false, listens: false }));

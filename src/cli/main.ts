#!/usr/bin/env node
import { Command } from 'commander';
import { backtestCommand } from './backtest.js';
import { backupCommand } from './backup.js';
import { inferCommand } from './infer.js';
import { keysCommand } from './keys.js';
import { ledgerCommand } from './ledger.js';
import { matchCommand } from './match.js';
import { rebuildCommand } from './rebuild.js';
import { reconcileCommand } from './reconcile.js';
import { serveCommand } from './serve.js';
import { snapshotCommand } from './snapshot.js';
import { workerCommand } from './worker.js';

const program = new Command('evenbook').description('An exchange, its order tapes and its recorded markets.');

// Each command's file describes its flags, and imports what does the work only once the command runs.
program.addCommand(serveCommand);
program.addCommand(workerCommand);
program.addCommand(keysCommand);
program.addCommand(reconcileCommand);
program.addCommand(ledgerCommand);
program.addCommand(snapshotCommand);
program.addCommand(backupCommand);
program.addCommand(matchCommand);
program.addCommand(rebuildCommand);
program.addCommand(inferCommand);
program.addCommand(backtestCommand);

try {
  await program.parseAsync();
} catch (error) {
  process.stderr.write(`evenbook: ${error instanceof Error ? error.message : String(error)}\n`);
  process.exitCode = 1;
}

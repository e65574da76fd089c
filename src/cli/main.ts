#!/usr/bin/env node
import { Command } from 'commander';
import { backtestCommand } from './backtest.js';
import { inferCommand } from './infer.js';
import { rebuildCommand } from './rebuild.js';
import { addMatchCommand } from './match.js';

const program = new Command('evenbook').description('An exchange, its order tapes and its recorded markets.');

// Each command's file describes its flags, and imports what does the work only once the command runs.
program.addCommand(rebuildCommand);
program.addCommand(inferCommand);
program.addCommand(backtestCommand);
addMatchCommand(program);

try {
  await program.parseAsync();
} catch (error) {
  process.stderr.write(`evenbook: ${error instanceof Error ? error.message : String(error)}\n`);
  process.exitCode = 1;
}

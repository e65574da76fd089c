import { Command, InvalidArgumentError, Option } from 'commander';
import type { BacktestCommandOptions } from '../replay/commands/backtest.js';
import { type Flags, numberFlag, withInferenceFlags, withRecordingFlags } from './recording-flags.js';

const UNIT_MS: Record<string, number> = { us: 0.001, ms: 1, s: 1000 };

function milliseconds(text: string): number {
  const [, amount, unit = 'ms'] = /^(\d+(?:\.\d+)?)\s*(us|ms|s)?$/.exec(text) ?? [];
  if (amount === undefined) throw new InvalidArgumentError('It must be a time such as 20, 20ms, 250us or 1.5s.');
  return Number(amount) * (UNIT_MS[unit] ?? 1);
}

const chance = numberFlag((value) => value >= 0 && value <= 1, 'from 0 to 1');
const queue = new Option(
  '--queue <model>',
  'how cancellations move an order up (default: exact, or else proportional)',
);

const command = new Command('backtest')
  .description('run timed orders against a recorded market, with their place in the queue')
  .argument('<data...>', 'any recording that rebuild reads; - for standard input')
  .requiredOption('--orders <file>', 'a CSV file of time,id,type,side,price,quantity')
  .option(
    '--latency <time>',
    'from sending an order or cancel to its arrival, in ms unless us or s follows',
    milliseconds,
  )
  .option('--commission <rate>', "a share of each fill's value, such as 0.0002")
  .option('--maker-commission <rate>', 'the share for resting orders, if it differs; negative for a rebate')
  .option('--commission-per-unit <amount>', 'money for each share or contract')
  .addOption(queue.choices(['exact', 'proportional', 'probabilistic', 'pessimistic']))
  .option('--q <chance>', 'the chance that quantity added in the same interval is ahead (default: 0.5)', chance);

export const backtestCommand = withRecordingFlags(withInferenceFlags(command)).action(
  async (files: string[], flags: Flags<BacktestCommandOptions> & { latency?: number }) => {
    const { backtest } = await import('../replay/commands/backtest.js');
    await backtest(files, { ...flags, columns: flags.column, latencyMs: flags.latency });
  },
);

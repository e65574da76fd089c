import { Command } from 'commander';
import type { RebuildOptions } from '../replay/commands/rebuild.js';
import { type Flags, numberFlag, withRecordingFlags } from './recording-flags.js';

const levelCount = numberFlag((value) => Number.isInteger(value) && value >= 1 && value <= 5000, 'from 1 to 5000');

export const rebuildCommand = withRecordingFlags(
  new Command('rebuild')
    .description('write the order book after each event of a recorded market')
    .argument(
      '<file...>',
      'LOBSTER, Databento MBO, Shanghai orders and trades, Binance or snapshots; - for standard input',
    )
    .option('--levels <count>', 'how many levels a side to write', levelCount, 1)
    .option('--verify <reference>', "compare the book with the venue's own, and fail if they differ"),
).action(async (files: string[], flags: Flags<RebuildOptions>) => {
  const { rebuild } = await import('../replay/commands/rebuild.js');
  await rebuild(files, { ...flags, columns: flags.column });
});

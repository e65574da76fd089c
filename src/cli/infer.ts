import { Command } from 'commander';
import type { ReportOptions } from '../replay/commands/report.js';
import { type Flags, withInferenceFlags, withRecordingFlags } from './recording-flags.js';

const command = new Command('infer')
  .description('infer what was traded, cancelled and added between snapshots of a book')
  .argument('<snapshots...>', 'a table of snapshots with cumulative volume and turnover; - for standard input');

export const inferCommand = withRecordingFlags(withInferenceFlags(command)).action(
  async (files: string[], flags: Flags<ReportOptions>) => {
    const { infer } = await import('../replay/commands/infer.js');
    await infer(files, { ...flags, columns: flags.column });
  },
);

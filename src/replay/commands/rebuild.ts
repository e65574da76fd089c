import type { Comparison } from '../comparison.js';
import { counted, withCommas } from '../numbers.js';
import { Verifier } from '../verify.js';
import { type Cell, type ReportOptions, runCommand } from './report.js';

export interface RebuildOptions extends ReportOptions {
  readonly levels: number;
  readonly verify?: string;
}

function verdict({ checked, matched, firstDifference }: Comparison): string {
  if (checked === 0) return 'Verification failed: no row of the reference could be compared.';
  const share = `${withCommas(matched)} of ${counted(checked, 'reference row')} matched`;
  return firstDifference
    ? `Verification failed: ${share}. First difference: ${firstDifference}.`
    : `Verified: ${share}.`;
}

export function rebuild(paths: readonly string[], options: RebuildOptions): Promise<void> {
  return runCommand({ paths, otherInput: options.verify }, options, async (recording, report) => {
    const verifier = options.verify === undefined ? undefined : await Verifier.open(recording, options.verify);
    const feed = verifier?.feed ?? (await recording.feed());
    const levelColumns = Array.from({ length: options.levels }, (_, index) =>
      ['bid_price', 'bid_quantity', 'ask_price', 'ask_quantity'].map((name) => `${name}_${index + 1}`),
    );
    report.begin('rows', ['time', 'sequence', ...levelColumns.flat()]);

    for await (const steps of feed.batches()) {
      for (const step of steps) {
        if (step.tradeOnly) continue;
        const cells: Cell[] = [step.time, step.sequence];
        for (let depth = 0; depth < options.levels; depth++) {
          const bid = feed.book.bid.at(depth);
          const ask = feed.book.ask.at(depth);
          cells.push(bid?.price, bid?.quantity, ask?.price, ask?.quantity);
        }
        report.row(cells);
        if (verifier) await verifier.check(step);
      }
      await report.flush();
    }

    const verification = await verifier?.finish();
    const notes = feed.notes();
    return {
      summary: { format: feed.format, rows: report.rowCount, notes, verification },
      lines: [
        `Rebuilt ${counted(report.rowCount, 'row')} from ${feed.format}.`,
        ...notes,
        ...(verification ? [verdict(verification)] : []),
      ],
      failed: verification && (verification.checked === 0 || verification.matched < verification.checked),
    };
  });
}

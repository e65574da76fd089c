import { type Output, withOutput } from '../../text/output.js';
import { formatNumber } from '../numbers.js';
import { Recording, type RecordingOptions } from '../recording.js';

const PROGRESS_EVERY_MS = 200;
const CLEAR_LINE = '\r\x1b[K';

export type Cell = string | number | undefined;

export interface ReportOptions extends RecordingOptions {
  readonly output?: string;
  readonly json?: boolean;
}

/** How a command ends: figures for the JSON form, and the same in words for standard error. */
export interface Ending {
  readonly summary: object;
  readonly lines: readonly string[];
  readonly failed?: boolean;
}

function csvCell(cell: Cell): string {
  if (typeof cell === 'number') return formatNumber(cell);
  if (cell === undefined) return '';
  return /[",\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

/** Rows as CSV, or as one JSON document that is written a row at a time. */
export class Report {
  rowCount = 0;
  private columns: readonly string[] = [];
  private opening = '';

  constructor(
    private readonly output: Output,
    private readonly json: boolean,
  ) {}

  /** The opening waits for the first row, so that a file which cannot be read leaves an earlier result alone. */
  begin(name: string, columns: readonly string[]): void {
    this.columns = columns;
    this.opening = this.json ? `{"${name}":[` : `${columns.join(',')}\n`;
  }

  row(cells: readonly Cell[]): void {
    const isFirst = this.rowCount++ === 0;
    if (isFirst) this.output.write(this.opening);
    if (!this.json) return this.output.write(`${cells.map(csvCell).join(',')}\n`);
    const fields = Object.fromEntries(this.columns.map((column, index) => [column, cells[index] ?? null]));
    this.output.write(`${isFirst ? '' : ','}\n${JSON.stringify(fields)}`);
  }

  flush(): Promise<void> {
    return this.output.flush();
  }

  end(summary: object): void {
    if (this.rowCount === 0) this.output.write(this.opening);
    if (this.json) this.output.write(`\n],"summary":${JSON.stringify(summary)}}\n`);
  }
}

/** Shows progress on a terminal until the function that it gives is called. */
function showProgress(recording: Recording): () => void {
  if (!process.stderr.isTTY) return () => {};
  const timer = setInterval(() => {
    const { progress } = recording;
    // The cursor goes back to the margin, so that a row on the same terminal overwrites this.
    process.stderr.write(`${CLEAR_LINE}${progress === null ? 'Reading' : `${Math.floor(progress * 100)}%`}\r`);
  }, PROGRESS_EVERY_MS);
  return () => {
    clearInterval(timer);
    process.stderr.write(CLEAR_LINE);
  };
}

/** What the three commands share: the recording, the output, the progress, the summary and the exit code. */
export async function runCommand(
  { paths, otherInput }: { paths: readonly string[]; otherInput?: string | undefined },
  options: ReportOptions,
  work: (recording: Recording, report: Report) => Promise<Ending>,
): Promise<void> {
  const inputs = otherInput === undefined ? paths : [...paths, otherInput];
  if (inputs.filter((path) => path === '-').length > 1) throw new Error('Only one file can be standard input.');
  const ending = await withOutput({ path: options.output, inputs }, (output) =>
    Recording.use(paths, options, async (recording) => {
      const report = new Report(output, options.json ?? false);
      const result = await work(recording, report).finally(showProgress(recording));
      report.end(result.summary);
      return result;
    }),
  );
  if (!ending) return;
  process.stderr.write(`${ending.lines.join('\n')}\n`);
  if (ending.failed) process.exitCode = 1;
}

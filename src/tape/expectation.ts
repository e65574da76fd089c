import { formatDecimal } from '../decimal/decimal.js';
import { inputName, readLines } from '../text/input.js';
import { isHeader, MAX_LINE_BYTES, numberIn, splitFields } from './fields.js';
import { BadLine } from './matcher.js';

const LONGEST_QUOTATION = 120;

/** Holds output against a file of expected lines as both stream by. The first difference is thrown. */
export class Expectation {
  matchedCount = 0;
  private readonly batches: AsyncGenerator<string[]>;
  /** Reversed, so the next is the last. */
  private lines: string[] = [];
  private lineNumber = 0;

  constructor(private readonly path: string) {
    this.batches = readLines(path, { maxLineBytes: MAX_LINE_BYTES });
  }

  async check(output: Buffer): Promise<void> {
    for (const actual of output.toString('latin1').split('\n').slice(0, -1)) {
      let expected = this.nextLine();
      while (expected === null && (await this.readMore())) expected = this.nextLine();
      if (expected === null) {
        throw new Error(`${inputName(this.path)} ends after ${this.matchedCount} lines, but the tape gave ${actual}`);
      }
      if (expected !== actual && this.byValue(expected) !== this.byValue(actual)) this.differ(expected, actual);
      this.matchedCount++;
    }
  }

  async checkEnd(): Promise<void> {
    do {
      const expected = this.nextLine();
      if (expected !== null) this.differ(expected, 'no more');
    } while (await this.readMore());
  }

  /** Lets go of a pipe that would keep the process alive. */
  async close(): Promise<void> {
    await this.batches.return(undefined);
  }

  private async readMore(): Promise<boolean> {
    const batch = await this.batches.next();
    if (!batch.done) this.lines = batch.value.reverse();
    return !batch.done;
  }

  private nextLine(): string | null {
    for (let line; (line = this.lines.pop()) !== undefined;) {
      this.lineNumber++;
      if (line.startsWith('T,') || line.startsWith('X,')) return line;
      const fields = splitFields(line);
      if (fields.values.length > 0 && !(this.matchedCount === 0 && isHeader(fields))) return line;
    }
    return null;
  }

  private byValue(line: string): string {
    const fields = splitFields(line);
    try {
      const numbers = fields.values.map((value) => numberIn(value, fields));
      return numbers
        .map((number, index) => (number ? formatDecimal(number) : fields.values[index]))
        .join()
        .toUpperCase();
    } catch (thrown) {
      throw thrown instanceof BadLine ? this.errorHere(thrown.cause) : thrown;
    }
  }

  private differ(expected: string, actual: string): never {
    throw this.errorHere(`expected ${expected.trim().slice(0, LONGEST_QUOTATION)}, but the tape gave ${actual}`);
  }

  private errorHere(message: string): Error {
    return new Error(`${inputName(this.path)}: line ${this.lineNumber}: ${message}`);
  }
}

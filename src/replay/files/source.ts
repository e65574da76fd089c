import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inputName, readLines, STANDARD_STREAM } from '../../text/input.js';
import { withOutput } from '../../text/output.js';

const HEAD_LINES = 50;
/** Few enough that the parsed rows die young, which is what the garbage collector is quick at. */
const BATCH_LINES = 250;
/** Room for a depth snapshot of thousands of levels. */
const MAX_LINE_BYTES = 8 << 20;

/** Lines of text whose beginning can be looked at before they are read. */
export interface Lines {
  readonly name: string;
  readonly head: readonly string[];
  batches(): AsyncIterable<string[]> | Iterable<string[]>;
}

export function lineError(name: string, line: number, cause: string): Error {
  return new Error(`${name}, line ${line}: ${cause}`);
}

export function linesOfText(name: string, text: string): Lines {
  const lines = text.replace(/^\ufeff/, '').split(/\r\n?|\n/);
  return { name, head: lines.slice(0, HEAD_LINES), batches: () => [lines] };
}

/** A file or a pipe, which knows how far it has been read. */
export class Source implements Lines {
  readonly name: string;
  head: string[] = [];
  bytesRead = 0;
  /** Over all the passes that are planned. Null for a pipe. */
  bytesToRead: number | null = null;
  /** The rest of a pipe, which cannot be opened again. */
  private pipe: AsyncGenerator<string[]> | undefined;
  private copyFolder: string | undefined;

  private constructor(private path: string) {
    this.name = inputName(path);
  }

  static async open(path: string): Promise<Source> {
    const source = new Source(path);
    const reading = source.read();
    while (source.head.length < HEAD_LINES) {
      const next = await reading.next();
      if (next.done) break;
      source.head = source.head.concat(next.value);
    }
    if (source.head.every((line) => line.trim() === '')) throw new Error(`${source.name}: the file is empty`);
    const stats = path === STANDARD_STREAM ? undefined : await stat(path);
    if (stats?.isFile()) {
      await reading.return(undefined);
      source.bytesToRead = stats.size;
      source.bytesRead = 0;
    } else source.pipe = reading;
    return source;
  }

  async *batches(): AsyncGenerator<string[]> {
    if (this.pipe) yield this.head;
    for await (const lines of this.pipe ?? this.read()) {
      for (let start = 0; start < lines.length; start += BATCH_LINES) yield lines.slice(start, start + BATCH_LINES);
    }
  }

  /** Gets ready to be read twice, for which a pipe is copied to a temporary file. */
  async planTwoPasses(): Promise<void> {
    if (this.pipe) {
      this.copyFolder = await mkdtemp(join(tmpdir(), 'evenbook-'));
      this.path = join(this.copyFolder, 'input');
      await withOutput({ path: this.path, inputs: [] }, async (copy) => {
        for await (const lines of this.batches()) await copy.flush(Buffer.from(`${lines.join('\n')}\n`));
      });
      this.pipe = undefined;
      this.bytesRead = 0;
    }
    this.bytesToRead = 2 * (await stat(this.path)).size;
  }

  async close(): Promise<void> {
    await this.pipe?.return(undefined);
    if (this.copyFolder) await rm(this.copyFolder, { recursive: true, force: true });
  }

  private read(): AsyncGenerator<string[]> {
    return readLines(this.path, { maxLineBytes: MAX_LINE_BYTES, onBytesRead: (bytes) => (this.bytesRead += bytes) });
  }
}

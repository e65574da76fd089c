import { createWriteStream, fstatSync, statSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { errorCode, fileError } from './file-error.js';
import { inputName, STANDARD_STREAM } from './input.js';

export interface Output {
  /** Adds text to the buffer. Nothing leaves before `flush`. */
  write(text: string): void;
  /** Sends the buffer, then any bytes given, and waits until they are taken. Call it once a block of input. */
  flush(bytes?: Uint8Array): Promise<void>;
}

/** Tells regular files apart whatever they are called. Null for a pipe, a terminal or a file that is not there. */
function identityOf(path: string, standardDescriptor: number): string | null {
  try {
    const options = { bigint: true } as const;
    const stats = path === STANDARD_STREAM ? fstatSync(standardDescriptor, options) : statSync(path, options);
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : null;
  } catch {
    // Opening the file reports the cause.
    return null;
  }
}

class BufferedOutput implements Output {
  private text = '';
  private stream: Writable | undefined;

  constructor(
    private readonly path: string,
    private readonly name: string,
  ) {}

  write(text: string): void {
    this.text += text;
  }

  async flush(bytes?: Uint8Array): Promise<void> {
    const { text } = this;
    this.text = '';
    if (text) await this.send(text);
    if (bytes?.length) await this.send(bytes);
  }

  async close({ createIfEmpty }: { createIfEmpty: boolean }): Promise<void> {
    await this.flush();
    if (this.path === STANDARD_STREAM || !(this.stream || createIfEmpty)) return;
    await finished(this.open().end()).catch((error: unknown) => Promise.reject(fileError(this.name, error)));
  }

  /** Opened at the first write, so that a command that cannot start leaves an earlier result alone. */
  private open(): Writable {
    if (this.stream) return this.stream;
    this.stream = this.path === STANDARD_STREAM ? process.stdout : createWriteStream(this.path);
    // Each write hears of its own failure; without a listener the event would end the process as well.
    return this.stream.on('error', () => {});
  }

  private send(data: string | Uint8Array): Promise<void> {
    return new Promise((resolve, reject) => {
      this.open().write(data, (error) => (error ? reject(fileError(this.name, error)) : resolve()));
    });
  }
}

/**
 * Runs `work` with an output: the file at `path`, or standard output for "-" or no path. What was written before a
 * failure is kept. Gives the work's result, or undefined when the reader closed the pipe, which is no error.
 */
export async function withOutput<Result>(
  { path = STANDARD_STREAM, inputs }: { path?: string | undefined; inputs: readonly string[] },
  work: (output: Output) => Promise<Result>,
): Promise<Result | undefined> {
  const name = path === STANDARD_STREAM ? 'standard output' : path;
  const identity = identityOf(path, 1);
  const overwritten = identity && inputs.find((input) => identityOf(input, 0) === identity);
  if (overwritten) throw new Error(`${name}: writing here would destroy the input (${inputName(overwritten)})`);

  const output = new BufferedOutput(path, name);
  try {
    const result = await work(output);
    await output.close({ createIfEmpty: true });
    return result;
  } catch (error) {
    if (error instanceof Error && errorCode(error.cause) === 'EPIPE') return undefined;
    // The first failure is the one to report.
    await output.close({ createIfEmpty: false }).catch(() => {});
    throw error;
  }
}

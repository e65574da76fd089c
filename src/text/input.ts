import { createReadStream } from 'node:fs';
import { decompress, legacyDecoder, narrow } from './decode.js';
import { fileError } from './file-error.js';
import { wholeLines } from './whole-lines.js';

/** The path that means standard input or standard output. */
export const STANDARD_STREAM = '-';

/** Each read is a trip to another thread, so they are large. */
const BYTES_IN_A_READ = 1 << 20;

export interface InputOptions {
  /** A longer line ends the reading with an error. One mebibyte unless given. */
  readonly maxLineBytes?: number;
  /** Told the size of each piece as it is stored, before any unpacking: the sizes add up to the file's. */
  readonly onBytesRead?: (bytes: number) => void;
}

export function inputName(path: string): string {
  return path === STANDARD_STREAM ? 'standard input' : path;
}

/**
 * Streams a file, or standard input for "-", as blocks of whole UTF-8 lines. Every line ends with one LF, the last
 * too, whatever the file's compression, encoding and line ends. A block is the caller's to keep.
 * The caller counts the lines that it takes anyway, so an error asks it for its line's number.
 */
export async function* readBlocks(
  path: string,
  linesTaken: () => number,
  options: InputOptions = {},
): AsyncGenerator<Buffer> {
  const { maxLineBytes = 1 << 20, onBytesRead } = options;
  async function* stored() {
    const stream: AsyncIterable<Buffer> =
      path === STANDARD_STREAM ? process.stdin : createReadStream(path, { highWaterMark: BYTES_IN_A_READ });
    for await (const chunk of stream) {
      onBytesRead?.(chunk.length);
      yield chunk;
    }
  }
  const toUtf8 = legacyDecoder();
  try {
    const blocks = wholeLines(narrow(decompress(stored())), maxLineBytes, linesTaken);
    for await (const block of blocks) yield toUtf8(block);
  } catch (error) {
    throw fileError(inputName(path), error);
  }
}

/** The same text as lines without their ends, blank ones included. They come in batches, as a promise a line is slow. */
export async function* readLines(path: string, options: InputOptions = {}): AsyncGenerator<string[]> {
  let count = 0;
  for await (const block of readBlocks(path, () => count, options)) {
    const lines = block.toString('utf8', 0, block.length - 1).split('\n');
    count += lines.length;
    yield lines;
  }
}

const LF = 10;
const CR = 13;
const NOTHING: Buffer = Buffer.alloc(0);

/** Rewrites CRLF and CR as LF, in place. */
function withLineFeeds(chunk: Buffer): Buffer {
  let length = chunk.indexOf(CR);
  if (length < 0) return chunk;
  for (let index = length; index < chunk.length; index++) {
    const byte = chunk[index] ?? LF;
    if (byte === CR && chunk[index + 1] === LF) index++;
    chunk[length++] = byte === CR ? LF : byte;
  }
  return chunk.subarray(0, length);
}

/** Counts four bytes at a time: this runs over every byte of input, only so that an error can name its line. */
function countLineFeeds(block: Buffer): number {
  const skipped = Math.min(-block.byteOffset & 3, block.length);
  const wordCount = (block.length - skipped) >> 2;
  let count = wordCount === 0 ? 0 : countInWords(new Int32Array(block.buffer, block.byteOffset + skipped, wordCount));
  for (const byte of [...block.subarray(0, skipped), ...block.subarray(skipped + 4 * wordCount)])
    if (byte === LF) count++;
  return count;
}

function countInWords(words: Int32Array): number {
  let count = 0;
  for (let index = 0; index < words.length; index++) {
    const word = (words[index] ?? 0) ^ 0x0a0a0a0a;
    // The lowest bit of each byte that was zero.
    const folded = word | (word >> 4);
    const pairs = folded | (folded >> 2);
    count += Math.imul(~(pairs | (pairs >> 1)) & 0x01010101, 0x01010101) >> 24;
  }
  return count;
}

function joined(start: Buffer, end: Buffer): Buffer {
  return start.length === 0 ? end : Buffer.concat([start, end]);
}

/** Regroups bytes into blocks of whole lines, each line ended by one LF. */
export async function* wholeLines(chunks: AsyncIterable<Buffer>, maxLineBytes: number): AsyncGenerator<Buffer> {
  let unfinished = NOTHING;
  let endedWithCr = false;
  let lineCount = 0;
  for await (const chunk of chunks) {
    if (chunk.length === 0) continue;
    const skipped = endedWithCr && chunk[0] === LF ? 1 : 0;
    endedWithCr = chunk.at(-1) === CR;
    let rest = withLineFeeds(chunk.subarray(skipped));
    // No block is longer than a line may be, so only what is left over needs measuring.
    for (let end; (end = rest.lastIndexOf(LF, maxLineBytes - unfinished.length) + 1) > 0; rest = rest.subarray(end)) {
      const block = joined(unfinished, rest.subarray(0, end));
      unfinished = NOTHING;
      lineCount += countLineFeeds(block);
      yield block;
    }
    if (unfinished.length + rest.length > maxLineBytes) {
      throw new Error(`line ${lineCount + 1} is longer than ${maxLineBytes} bytes`);
    }
    unfinished = joined(unfinished, rest);
  }
  if (unfinished.length > 0) yield Buffer.concat([unfinished, Buffer.of(LF)]);
}

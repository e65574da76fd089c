const LF = 10;
const CR = 13;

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
  const view = new DataView(block.buffer, block.byteOffset, block.length);
  let count = 0;
  let index = 0;
  for (const last = block.length - 4; index <= last; index += 4) {
    const word = view.getInt32(index, true) ^ 0x0a0a0a0a;
    const zeroBytes = ~(((word & 0x7f7f7f7f) + 0x7f7f7f7f) | word | 0x7f7f7f7f);
    count += Math.imul(zeroBytes >>> 7, 0x01010101) >>> 24;
  }
  for (; index < block.length; index++) if (block[index] === LF) count++;
  return count;
}

/** Regroups bytes into blocks of whole lines, each line ended by one LF. */
export async function* wholeLines(chunks: AsyncIterable<Buffer>, maxLineBytes: number): AsyncGenerator<Buffer> {
  let unfinished: Buffer = Buffer.alloc(0);
  let endedWithCr = false;
  let lineCount = 0;
  for await (const chunk of chunks) {
    // No piece is longer than a line may be, so only a line that spans pieces needs measuring.
    for (let start = 0; start < chunk.length; start += maxLineBytes) {
      const raw = chunk.subarray(start, start + maxLineBytes);
      const skipped = endedWithCr && raw[0] === LF ? 1 : 0;
      endedWithCr = raw.at(-1) === CR;
      const piece = withLineFeeds(raw.subarray(skipped));
      const firstEnd = piece.indexOf(LF);
      if (unfinished.length + (firstEnd < 0 ? piece.length : firstEnd) > maxLineBytes) {
        throw new Error(`line ${lineCount + 1} is longer than ${maxLineBytes} bytes`);
      }
      const joined = unfinished.length > 0 ? Buffer.concat([unfinished, piece]) : piece;
      const end = firstEnd < 0 ? 0 : joined.lastIndexOf(LF) + 1;
      unfinished = joined.subarray(end);
      if (end === 0) continue;
      const block = joined.subarray(0, end);
      lineCount += countLineFeeds(block);
      yield block;
    }
  }
  if (unfinished.length > 0) yield Buffer.concat([unfinished, Buffer.of(LF)]);
}

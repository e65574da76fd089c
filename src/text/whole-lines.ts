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

function joined(start: Buffer, end: Buffer): Buffer {
  return start.length === 0 ? end : Buffer.concat([start, end]);
}

/** Regroups bytes into blocks of whole lines, each line ended by one LF. */
export async function* wholeLines(
  chunks: AsyncIterable<Buffer>,
  maxLineBytes: number,
  linesTaken: () => number,
): AsyncGenerator<Buffer> {
  let unfinished = NOTHING;
  let endedWithCr = false;
  for await (const chunk of chunks) {
    if (chunk.length === 0) continue;
    const skipped = endedWithCr && chunk[0] === LF ? 1 : 0;
    endedWithCr = chunk.at(-1) === CR;
    let rest = withLineFeeds(chunk.subarray(skipped));
    // No block is longer than a line may be, so only what is left over needs measuring.
    for (let end; (end = rest.lastIndexOf(LF, maxLineBytes - unfinished.length) + 1) > 0; rest = rest.subarray(end)) {
      const block = joined(unfinished, rest.subarray(0, end));
      unfinished = NOTHING;
      yield block;
    }
    if (unfinished.length + rest.length > maxLineBytes) {
      throw new Error(`line ${linesTaken() + 1} is longer than ${maxLineBytes} bytes`);
    }
    unfinished = joined(unfinished, rest);
  }
  if (unfinished.length > 0) yield Buffer.concat([unfinished, Buffer.of(LF)]);
}

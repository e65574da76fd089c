import { isUtf8 } from 'node:buffer';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';

type Chunks = AsyncIterable<Buffer>;

const SIGNATURE_BYTES = 4;
const SAMPLE_BYTES = 4096;
const UNREADABLE_SIGNATURES: Record<string, string> = {
  '504b0304': 'a zip archive or an Excel workbook; unpack it, or save it as CSV',
  d0cf11e0: 'an Excel workbook; save it as CSV',
  '28b52ffd': 'compressed with Zstandard; unpack it, or use gzip',
  fd377a58: 'compressed with xz; unpack it, or use gzip',
  fffe0000: 'UTF-32; save it as UTF-8',
};

/** The first bytes of a stream, and the whole stream again. Waits for no more than a signature, so a pipe stays live. */
async function peek(chunks: Chunks): Promise<[head: Buffer, whole: Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let head: Buffer = Buffer.alloc(0);
  while (head.length < SIGNATURE_BYTES) {
    const next = await iterator.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* whole() {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [head, whole()];
}

export async function* decompress(chunks: Chunks): AsyncGenerator<Buffer> {
  const [head, whole] = await peek(chunks);
  if (head[0] !== 0x1f || head[1] !== 0x8b) return yield* whole;
  // A failure destroys the last stream, and so reaches whoever reads it.
  yield* pipeline(Readable.from(whole, { objectMode: false }), createGunzip({ chunkSize: 1 << 16 }), () => {});
}

function wideEncoding(head: Buffer): 'utf-16le' | 'utf-16be' | null {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  // With no mark, the zero half of each digit and comma gives the byte order away.
  const length = Math.min(head.length, SAMPLE_BYTES);
  let oddZerosOverEven = 0;
  for (let index = 0; index < length; index++) if (head[index] === 0) oddZerosOverEven += index % 2 ? 1 : -1;
  if (Math.abs(oddZerosOverEven) <= length / 8) return null;
  return oddZerosOverEven > 0 ? 'utf-16le' : 'utf-16be';
}

/** Drops a byte-order mark and turns UTF-16 into UTF-8, so that a line can be found by its bytes. */
export async function* narrow(chunks: Chunks): AsyncGenerator<Buffer> {
  const [head, whole] = await peek(chunks);
  const unreadable = UNREADABLE_SIGNATURES[head.toString('hex', 0, SIGNATURE_BYTES)];
  const encoding = wideEncoding(head);
  const decoder = encoding && new TextDecoder(encoding);
  let markBytes = head.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0;
  for await (const chunk of whole) {
    if (unreadable) throw new Error(`this is ${unreadable}`);
    yield decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk.subarray(markBytes);
    markBytes = 0;
  }
  if (decoder) yield Buffer.from(decoder.decode());
}

/** Gives whole lines as UTF-8. A file is taken for GBK from its first block that UTF-8 cannot explain. */
export function legacyDecoder(): (block: Buffer) => Buffer {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  return (block) => {
    if (!decoder && isUtf8(block)) return block;
    decoder ??= new TextDecoder('gb18030');
    return Buffer.from(decoder.decode(block));
  };
}

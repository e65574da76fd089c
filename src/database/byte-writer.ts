const MOST_BYTES_IN_A_CHARACTER = 3;
const LAST_ASCII_CODE = 0x7f;
/** Up to this length, copying a text here is faster than a call into Node.js. */
const SHORT_TEXT_LENGTH = 32;

/** Bytes that are written one value after another. Numbers are big-endian. */
export class ByteWriter {
  length = 0;
  private bytes: Buffer;
  private view: DataView;

  constructor(capacity: number) {
    this.bytes = Buffer.allocUnsafe(capacity);
    this.view = viewOf(this.bytes);
  }

  get written(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  byte(value: number): void {
    const offset = this.advance(1);
    this.bytes[offset] = value;
  }

  int16(value: number): void {
    const offset = this.advance(2);
    this.view.setInt16(offset, value);
  }

  int32(value: number): void {
    const offset = this.advance(4);
    this.view.setInt32(offset, value);
  }

  /** The value's lowest 64 bits. */
  int64(value: bigint): void {
    const offset = this.advance(8);
    this.view.setBigInt64(offset, value);
  }

  /** Fills in four bytes that were written before. */
  int32At(offset: number, value: number): void {
    this.view.setInt32(offset, value);
  }

  utf8(text: string): void {
    const offset = this.advance(text.length * MOST_BYTES_IN_A_CHARACTER);
    const isCopied = text.length <= SHORT_TEXT_LENGTH && this.copyIfAscii(text, offset);
    this.length = offset + (isCopied ? text.length : this.bytes.write(text, offset));
  }

  private copyIfAscii(text: string, offset: number): boolean {
    const { bytes } = this;
    let allBits = 0;
    for (let index = 0; index < text.length; index++) allBits |= bytes[offset + index] = text.charCodeAt(index);
    return allBits <= LAST_ASCII_CODE;
  }

  /** Makes room, which may replace `bytes` and `view`, and returns where it begins. */
  private advance(count: number): number {
    const offset = this.length;
    this.length += count;
    if (this.length > this.bytes.length) this.grow();
    return offset;
  }

  private grow(): void {
    const larger = Buffer.allocUnsafe(this.length * 2);
    this.bytes.copy(larger);
    this.bytes = larger;
    this.view = viewOf(larger);
  }
}

export function viewOf({ buffer, byteOffset, byteLength }: Buffer): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

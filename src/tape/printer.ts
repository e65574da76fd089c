import type { BookOrder } from '../book/book-order.js';
import type { TapeListener } from './matcher.js';

const LINE_FEED = 10;
const COMMA = 44;
const POINT = 46;
const ZERO = 48;
const TRADE = 84; // T
const CANCELLED = 88; // X
const BUY = 66; // B
const SELL = 83; // S
const LONGEST_LINE_BYTES = 128;

/** Writes `T` and `X` lines straight into bytes: building strings would cost more than the matching. */
export class Printer implements TapeListener {
  private bytes = Buffer.allocUnsafe(1 << 16);
  private length = 0;

  constructor(private readonly decimals: number) {}

  traded(tradeId: number, resting: BookOrder, incomingId: number, lots: number): void {
    this.startLine(TRADE);
    this.field(tradeId, 0);
    this.bytes[this.length++] = COMMA;
    this.bytes[this.length++] = resting.side === 'BUY' ? BUY : SELL;
    this.field(resting.id, 0);
    this.field(incomingId, 0);
    this.field(lots, 0);
    this.field(resting.priceTicks, this.decimals);
    this.bytes[this.length++] = LINE_FEED;
  }

  cancelled(id: number): void {
    this.startLine(CANCELLED);
    this.field(id, 0);
    this.bytes[this.length++] = LINE_FEED;
  }

  /** The lines since the last call. They are only lent: the next line overwrites them. */
  take(): Buffer {
    const lines = this.bytes.subarray(0, this.length);
    this.length = 0;
    return lines;
  }

  private startLine(letter: number): void {
    if (this.length + LONGEST_LINE_BYTES > this.bytes.length) this.bytes = Buffer.concat([this.bytes, this.bytes]);
    this.bytes[this.length++] = letter;
  }

  private field(units: number, places: number): void {
    const { bytes } = this;
    let digits = 1;
    for (let bound = 10; bound <= units; bound *= 10) digits++;
    const start = this.length + 1;
    const end = start + (places === 0 ? digits : Math.max(digits, places + 1) + 1);
    const pointAt = places === 0 ? -1 : end - places - 1;

    bytes[this.length] = COMMA;
    for (let at = end - 1; at >= start; at--) {
      if (at === pointAt) bytes[at--] = POINT;
      const digit = units % 10;
      bytes[at] = ZERO + digit;
      units = (units - digit) / 10;
    }
    this.length = end;
  }
}

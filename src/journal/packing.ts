// The values that format 2 is made of. A writer and a reader must name them in the same order.

import { ByteWriter, viewOf } from '../database/byte-writer.js';
import { fromJson, toJson } from './json.js';

/** A count is in groups of seven bits, lowest first, with this bit on all but the last. */
const MORE = 0x80;

/** An amount is in words of 64 bits, lowest first, each after one of these. */
const ZERO = 0;
const LAST_WORD = 1;
const LOW_WORD = 2;

export class Packer extends ByteWriter {
  private readonly recurringNumbers = new Map<unknown, number>();

  /** A safe integer from zero up. */
  count(value: number): void {
    if (!(Number.isSafeInteger(value) && value >= 0)) throw new RangeError(`The journal cannot count ${value}.`);
    for (; value >= MORE; value = Math.floor(value / MORE)) this.byte(value | MORE);
    this.byte(value);
  }

  amount(value: bigint): void {
    if (value === 0n) return this.byte(ZERO);
    const isLast = BigInt.asIntN(64, value) === value;
    this.byte(isLast ? LAST_WORD : LOW_WORD);
    this.int64(value);
    if (!isLast) this.amount(value >> 64n);
  }

  /** The value's place in a list, which may therefore grow only at its end. */
  choice<Value>(choices: readonly Value[], value: NoInfer<Value>): void {
    const place = choices.indexOf(value);
    if (place < 0)
      throw new RangeError(`The journal cannot store ${String(value)}, which is none of ${choices.join(', ')}.`);
    this.count(place);
  }

  flag(value: boolean): void {
    this.byte(Number(value));
  }

  text(value: string): void {
    this.int32(0);
    const start = this.length;
    this.utf8(value);
    this.int32At(start - 4, this.length - start);
  }

  json(value: unknown): void {
    this.text(JSON.stringify(toJson(value)));
  }

  /** A value that comes again and again, by its number. Its content follows the first time only. */
  recurring<Value>(value: Value, pack: (out: Packer, value: Value) => void): void {
    const number = this.recurringNumbers.get(value);
    this.count(number ?? this.recurringNumbers.size);
    if (number !== undefined) return;
    this.recurringNumbers.set(value, this.recurringNumbers.size);
    pack(this, value);
  }

  name(value: string): void {
    this.recurring(value, packText);
  }

  list<Item>(items: readonly Item[], pack: (out: Packer, item: Item) => void): void {
    this.count(items.length);
    for (const item of items) pack(this, item);
  }
}

export class Unpacker {
  private offset = 0;
  private readonly view: DataView;
  private readonly recurringValues: unknown[] = [];

  constructor(private readonly bytes: Buffer) {
    this.view = viewOf(bytes);
  }

  count(): number {
    let value = 0;
    for (let scale = 1; ; scale *= MORE) {
      const byte = this.byte();
      value += (byte & ~MORE) * scale;
      // As a small integer where it can be, or V8 would keep each field that gets one as a boxed float.
      if (byte < MORE) return value === (value | 0) ? value | 0 : value;
    }
  }

  amount(): bigint {
    const tag = this.byte();
    if (tag === ZERO) return 0n;
    const word = this.advance(8);
    return tag === LAST_WORD ? this.view.getBigInt64(word) : (this.amount() << 64n) + this.view.getBigUint64(word);
  }

  choice<Value>(choices: readonly Value[]): Value {
    const value = choices[this.count()];
    if (value === undefined) throw new RangeError(`A record has a value that is none of ${choices.join(', ')}.`);
    return value;
  }

  flag(): boolean {
    return this.byte() !== 0;
  }

  text(): string {
    const length = this.view.getInt32(this.advance(4));
    return this.bytes.toString('utf8', this.advance(length), this.offset);
  }

  json(): unknown {
    return fromJson(JSON.parse(this.text()));
  }

  recurring<Value>(unpack: (from: Unpacker) => Value): Value {
    return (this.recurringValues[this.count()] ??= unpack(this)) as Value;
  }

  name(): string {
    return this.recurring(unpackText);
  }

  list<Item>(unpack: (from: Unpacker) => Item): Item[] {
    const items = new Array<Item>(this.count());
    for (let index = 0; index < items.length; index++) items[index] = unpack(this);
    return items;
  }

  private byte(): number {
    return this.view.getUint8(this.offset++);
  }

  private advance(count: number): number {
    return (this.offset += count) - count;
  }
}

function packText(out: Packer, value: string): void {
  out.text(value);
}

function unpackText(from: Unpacker): string {
  return from.text();
}

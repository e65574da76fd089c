import type { TapeCommand } from './matcher.js';
import { blankCommand } from './parser.js';

const LINE_FEED = 10;
const COMMA = 44;
const POINT = 46;
const ZERO = 48;
const ORDER = 79; // O
const CANCEL = 67; // C
const AMEND = 77; // M
const BUY = 66; // B
const SELL = 83; // S
const IOC_ENDING = threeBytes(Buffer.from('IOC'), 0);
const FOK_ENDING = threeBytes(Buffer.from('FOK'), 0);
const PLAIN_INSTRUMENT = /^[A-Za-z][\w./-]*$/;

/**
 * Reads lines in the form that programs write, straight from their bytes and into one reused command.
 * It judges nothing: any other line, good or bad, is left to the parser.
 */
export class PlainScanner {
  readonly command: TapeCommand = blankCommand();
  private at = 0;

  constructor(private readonly decimals: number) {}

  /** Where the next line starts, or -1 if this one is not plain. The block must end with a line feed. */
  scan(block: Buffer, start: number): number {
    const { command } = this;
    const letter = block[start];
    if ((letter !== ORDER && letter !== CANCEL && letter !== AMEND) || block[start + 1] !== COMMA) return -1;
    this.at = start + 2;
    if (!isUsable((command.id = this.digits(block, 0)))) return -1;

    if (letter === CANCEL) {
      command.kind = 'cancel';
    } else if (letter === AMEND) {
      command.kind = 'amend';
      if (!this.size(block)) return -1;
    } else {
      command.kind = 'order';
      if (!this.sideAndInstrument(block) || !this.size(block)) return -1;
      this.timeInForce(block);
    }
    return block[this.at] === LINE_FEED ? this.at + 1 : -1;
  }

  private sideAndInstrument(block: Buffer): boolean {
    const { command, at } = this;
    const side = block[at + 1];
    if (block[at] !== COMMA || (side !== BUY && side !== SELL) || block[at + 2] !== COMMA) return false;
    command.side = side === BUY ? 'BUY' : 'SELL';
    command.instrument = '';
    this.at = at + 2;
    if (isDigit(block[at + 3] ?? 0)) return true;

    do this.at++;
    while (block[this.at] !== COMMA && block[this.at] !== LINE_FEED);
    command.instrument = block.toString('latin1', at + 3, this.at);
    return PLAIN_INSTRUMENT.test(command.instrument);
  }

  private size(block: Buffer): boolean {
    const { command } = this;
    if (block[this.at++] !== COMMA) return false;
    command.quantityLots = this.digits(block, 0);
    if (block[this.at++] !== COMMA || !isDigit(block[this.at] ?? 0)) return false;

    let ticks = this.digits(block, 0);
    let places = 0;
    if (block[this.at] === POINT) {
      const fractionStart = ++this.at;
      ticks = this.digits(block, ticks);
      places = this.at - fractionStart;
      if (places === 0 || places > this.decimals) return false;
    }
    for (; places < this.decimals; places++) ticks *= 10;
    command.priceTicks = ticks;
    return isUsable(command.quantityLots) && isUsable(ticks);
  }

  private timeInForce(block: Buffer): void {
    this.command.timeInForce = 'GTC';
    if (block[this.at] !== COMMA || this.at + 4 >= block.length) return;
    const ending = threeBytes(block, this.at + 1);
    if (ending !== IOC_ENDING && ending !== FOK_ENDING) return;
    this.command.timeInForce = ending === IOC_ENDING ? 'IOC' : 'FOK';
    this.at += 4;
  }

  /** Appends the digits that come next to a number. */
  private digits(block: Buffer, number: number): number {
    let { at } = this;
    for (let byte; isDigit((byte = block[at] ?? 0)); at++) number = number * 10 + (byte - ZERO);
    this.at = at;
    return number;
  }
}

function threeBytes(block: Buffer, at: number): number {
  return (block[at] ?? 0) | ((block[at + 1] ?? 0) << 8) | ((block[at + 2] ?? 0) << 16);
}

function isDigit(byte: number): boolean {
  return (byte - ZERO) >>> 0 < 10;
}

function isUsable(number: number): boolean {
  return number > 0 && number <= Number.MAX_SAFE_INTEGER;
}

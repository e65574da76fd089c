import { BadLine, type TapeCommand } from './matcher.js';
import { parseLine } from './parser.js';
import { PlainScanner } from './plain-scanner.js';

const LINE_FEED = 10;

export interface CommandSink {
  /** The command is only lent: it is overwritten by the next line. May throw `BadLine`. */
  run(command: TapeCommand): void;
}

/** Turns a tape's blocks of lines into commands. */
export class TapeReader {
  lineNumber = 0;
  private readonly scanner: PlainScanner;
  private hasCommands = false;
  private hasUnnamedOrders = false;
  private hasNumberedOrders = false;

  /** `onBadLine` says whether to go on. */
  constructor(
    private readonly decimals: number,
    private readonly sink: CommandSink,
    private readonly onBadLine: (message: string) => boolean,
  ) {
    this.scanner = new PlainScanner(decimals);
  }

  /** False when a bad line has stopped it. */
  read(block: Buffer): boolean {
    const { scanner } = this;
    for (let start = 0, next; start < block.length; start = next) {
      this.lineNumber++;
      next = scanner.scan(block, start);
      try {
        if (next >= 0) {
          this.run(scanner.command);
        } else {
          next = block.indexOf(LINE_FEED, start) + 1;
          const command = parseLine(block.toString('utf8', start, next - 1), this.decimals, !this.hasCommands);
          if (command !== null) this.run(command);
        }
      } catch (thrown) {
        if (!(thrown instanceof BadLine)) throw thrown;
        if (!this.onBadLine(`line ${this.lineNumber}: ${thrown.cause}`)) return false;
      }
    }
    return true;
  }

  private run(command: TapeCommand): void {
    this.hasCommands = true;
    if (command.kind === 'order') this.checkInstrument(command.instrument);
    this.sink.run(command);
  }

  /** With a decimal comma, `O,1,B,10,250,12` would pass for 250 of the instrument "10" at 12. */
  private checkInstrument(instrument: string): void {
    const isUnnamed = instrument === '';
    if (!isUnnamed && !/^\d+$/.test(instrument)) return;
    if (isUnnamed ? this.hasNumberedOrders : this.hasUnnamedOrders) {
      throw new BadLine(
        'orders with no instrument are mixed with orders whose instrument is a number; ' +
          'for decimal commas, separate the fields with semicolons',
      );
    }
    if (isUnnamed) this.hasUnnamedOrders = true;
    else this.hasNumberedOrders = true;
  }
}

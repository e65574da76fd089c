import { formatFixed } from '../decimal/decimal.js';
import { inputName, readBlocks, STANDARD_STREAM } from '../text/input.js';
import { type Output, withOutput } from '../text/output.js';
import { Expectation } from './expectation.js';
import { MAX_LINE_BYTES } from './fields.js';
import { Matcher } from './matcher.js';
import { Printer } from './printer.js';
import { TapeReader } from './reader.js';

export interface MatchOptions {
  readonly output?: string;
  readonly decimals: number;
  readonly expect?: string;
  readonly book?: boolean;
  readonly skipInvalid?: boolean;
}

const ORDERS_A_FLUSH = 10_000;

/** Matches a tape as it streams by. `report` is told what is neither output nor the end. */
export async function matchTape(path: string, options: MatchOptions, report: (note: string) => void): Promise<void> {
  const { decimals, expect } = options;
  if (path === STANDARD_STREAM && expect === STANDARD_STREAM) {
    throw new Error('the tape and the expected lines cannot both come from standard input');
  }
  const expectation = expect === undefined ? null : new Expectation(expect);
  const printsLines = expectation === null || options.output !== undefined;
  const printer = new Printer(decimals);
  const matcher = new Matcher(printer);
  let badLine = '';
  const reader = new TapeReader(decimals, matcher, (message) => {
    badLine = `${inputName(path)}: ${message}`;
    if (options.skipInvalid) report(`${badLine} (skipped)`);
    return options.skipInvalid === true;
  });

  await withOutput({ path: options.output, inputs: expect === undefined ? [path] : [path, expect] }, async (output) => {
    for await (const block of readBlocks(path, () => reader.lineNumber, { maxLineBytes: MAX_LINE_BYTES })) {
      const isRead = reader.read(block);
      const lines = printer.take();
      if (printsLines) await output.flush(lines);
      await expectation?.check(lines);
      if (!isRead) throw new Error(badLine);
    }
    await expectation?.checkEnd();
    if (options.book) await printBook(matcher, decimals, output);
    if (expectation) report(`all ${expectation.matchedCount} lines are as expected`);
  }).finally(() => expectation?.close());
}

/** As `O` lines, which are a tape that builds the same books. */
async function printBook(matcher: Matcher, decimals: number, output: Output): Promise<void> {
  let count = 0;
  for (const [instrument, { id, side, openLots, priceTicks }] of matcher.restingOrders()) {
    const named = instrument === '' ? '' : `${instrument},`;
    output.write(`O,${id},${side === 'BUY' ? 'B' : 'S'},${named}${openLots},${formatFixed(priceTicks, decimals)}\n`);
    if (++count % ORDERS_A_FLUSH === 0) await output.flush();
  }
}

import { Command, InvalidArgumentError } from 'commander';
import type { MatchOptions } from '../tape/match-tape.js';

/** A price in ticks must stay below 2^53, which has sixteen digits. */
const MOST_DECIMALS = 15;

function parseDecimals(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= MOST_DECIMALS) return Number(text);
  throw new InvalidArgumentError(`It is a whole number from 0 to ${MOST_DECIMALS}.`);
}

export const matchCommand = new Command('match')
  .description('match a tape of orders, and print its trades and cancellations')
  .argument('[file]', 'the tape; standard input if absent or "-"')
  .option('-o, --output <file>', 'write here instead of standard output')
  .option('--decimals <n>', 'the decimal places of a price', parseDecimals, 2)
  .option('--expect <file>', 'compare with these lines by value, and name the first difference')
  .option('--book', 'also print the orders that still rest at the end')
  .option('--skip-invalid', 'report a bad line and go on')
  .addHelpText(
    'after',
    `
Lines in:   O,id,B|S,[instrument,]quantity,price[,IOC|FOK]    C,id    M,id,quantity,price
Lines out:  T,tradeId,restingSide,restingId,incomingId,quantity,price    X,id`,
  )
  .action(async (file: string = '-', options: MatchOptions) => {
    if (file === '-' && process.stdin.isTTY) console.error('Type one order a line, and Ctrl-D to end.');
    const { matchTape } = await import('../tape/match-tape.js');
    await matchTape(file, options, (note) => console.error(`evenbook: ${note}`));
  });

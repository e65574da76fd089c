// Reads any line that a tape may have, or says what is wrong with it.

import { formatUnits, toUnits } from '../decimal/decimal.js';
import { type Fields, isHeader, numberIn, quoted, splitFields } from './fields.js';
import { BadLine, type TapeCommand } from './matcher.js';

const FORMS = {
  O: 'an order is O,id,B|S,[instrument,]quantity,price[,IOC|FOK]',
  C: 'a cancellation is C,id',
  M: 'an amendment is M,id,quantity,price',
};

export function blankCommand(): TapeCommand {
  return { kind: 'order', id: 0, side: 'BUY', instrument: '', quantityLots: 0, priceTicks: 0, timeInForce: 'GTC' };
}

/** Null for a line that says nothing: a blank one or, where one may stand, a header. */
export function parseLine(line: string, decimals: number, mayBeHeader: boolean): TapeCommand | null {
  const fields = splitFields(line);
  const [first, id = '', ...rest] = fields.values;
  if (first === undefined || (mayBeHeader && isHeader(fields))) return null;
  const letter = first.toUpperCase();
  if (letter !== 'O' && letter !== 'C' && letter !== 'M') {
    throw new BadLine(`a line starts with O, C or M, not ${quoted(first)}`);
  }
  const timeInForce = rest.at(-1)?.toUpperCase();
  const isImmediate = letter === 'O' && (timeInForce === 'IOC' || timeInForce === 'FOK');
  if (isImmediate) rest.pop();
  const isWhole = letter === 'O' ? rest.length === 3 || rest.length === 4 : rest.length === (letter === 'M' ? 2 : 0);
  if (!isWhole) throw new BadLine(`${FORMS[letter]}, and this line has ${fields.values.length} fields`);

  const command = blankCommand();
  command.kind = letter === 'O' ? 'order' : letter === 'C' ? 'cancel' : 'amend';
  command.id = positive('id', id, 0, fields);
  if (letter === 'C') return command;
  command.priceTicks = positive('price', rest.pop() ?? '', decimals, fields);
  command.quantityLots = positive('quantity', rest.pop() ?? '', 0, fields);
  if (letter === 'M') return command;

  const [side = '', instrument] = rest;
  if (!/^[BS]$/i.test(side)) throw new BadLine(`the side is B or S, not ${quoted(side)}`);
  if (instrument !== undefined && !/^[^,"\p{Cc}]+$/u.test(instrument)) {
    throw new BadLine(`the instrument ${quoted(instrument)} is empty, or has a comma, quote or control character`);
  }
  command.side = side.toUpperCase() === 'B' ? 'BUY' : 'SELL';
  command.instrument = instrument ?? '';
  if (isImmediate) command.timeInForce = timeInForce;
  return command;
}

function positive(name: 'id' | 'quantity' | 'price', value: string, decimals: number, fields: Fields): number {
  const bad = (fault: string): BadLine => new BadLine(`the ${name} ${quoted(value)} ${fault}`);
  const number = numberIn(value, fields);
  if (number === null) throw bad('is not a plain number');
  if (number.units <= 0n) throw bad('is not above zero');
  const units = toUnits(number, decimals);
  if (units === null) {
    throw bad(name === 'price' ? `has more than ${decimals} decimals; see --decimals` : 'is not a whole number');
  }
  if (units > Number.MAX_SAFE_INTEGER) throw bad(`is above ${formatUnits(Number.MAX_SAFE_INTEGER, decimals)}`);
  return Number(units);
}

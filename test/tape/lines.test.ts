import { expect, it } from 'vitest';
import { Matcher } from '../../src/tape/matcher.js';
import { parseLine } from '../../src/tape/parser.js';
import { PlainScanner } from '../../src/tape/plain-scanner.js';
import { Printer } from '../../src/tape/printer.js';
import { TapeReader } from '../../src/tape/reader.js';
import { seededRandom } from '../support/random.js';

/** The output lines, then any complaints. */
function match(lines: string[], decimals = 2) {
  const printer = new Printer(decimals);
  const complaints = [];
  const reader = new TapeReader(decimals, new Matcher(printer), (message) => complaints.push(message) > 0);
  reader.read(Buffer.from(`${lines.join('\n')}\n`));
  return [...String(printer.take()).split('\n').slice(0, -1), ...complaints];
}

it('prints X for a cancellation and an unfilled remainder, and ignores orders that do not rest', () => {
  const tape = ['O,1,S,5,10', 'O,2,B,6,10,FOK', 'O,3,B,6,10,IOC', 'C,1', 'M,1,5,10', 'C,9', 'O,4,S,1,10', 'C,4', 'C,4'];
  expect(match(tape)).toEqual(['X,2', 'T,1,S,1,3,5,10.00', 'X,3', 'X,4']);
});

it('amends to an open quantity and price, keeping the place only for a lower quantity', () => {
  const tape = ['O,9,S,5,10', 'O,8,S,5,10', 'O,7,S,5,10', 'M,9,6,10', 'M,8,1,10', 'O,1,B,7,9', 'M,1,7,10', 'C,1'];
  expect(match(tape)).toEqual(['T,1,S,8,1,1,10.00', 'T,2,S,7,1,5,10.00', 'T,3,S,9,1,1,10.00']);
});

it('keeps a book for each instrument, under one series of ids', () => {
  const tape = ['O,1,S,Pears,1,5', 'O,2,S,苹果,1,5', 'O,3,B,600519,1,5', 'O,4,B,苹果,1,5', 'O,5,B,Pears,1,5', 'C,3'];
  expect(match(tape)).toEqual(['T,1,S,2,4,1,5.00', 'T,2,S,1,5,1,5.00', 'X,3']);
});

it('refuses an id that is still resting, and takes it again afterward', () => {
  expect(match(['O,1,S,5,10', 'O,1,B,5,10', 'C,1', 'O,1,B,1,1,IOC'])).toEqual([
    ...['X,1', 'X,1'],
    'line 2: order 1 is still resting, so its id is taken',
  ]);
});

it.each([
  [0, '7', '7'],
  [2, '0.05', '0.05'],
  [2, '90071992547409.91', '90071992547409.91'],
  [8, '0.1', '0.10000000'],
  [15, '0.000000000000001', '0.000000000000001'],
])('with %i decimals prints the price %s as %s, and keeps every digit', (decimals, price, printed) => {
  const most = Number.MAX_SAFE_INTEGER;
  const tape = [`O,${most},S,${most},${price}`, `O,${most - 1},B,${most},${price}`];
  expect(match(tape, decimals)).toEqual([`T,1,S,${most},${most - 1},${most},${printed}`]);
});

it.each([
  ['spaces and lower case', [' o , 1 , s , 3 , 10.5 ', '', 'o,2,b,4,11,ioc']],
  ['a header, quotes and padding', ['type,id,side,qty,price,', '"O","1","S","3","10.500",', ',,,', 'O,2,B,4.0,11,IOC']],
  ['semicolons and decimal commas', ['sep=;', 'O;1;S;3;10,5;', 'O;2;B;4;11;IOC']],
  ['tabs', ['O\t1\tS\t3\t10.5', 'O\t2\tB\t4\t11\tIOC']],
])('reads %s', (_, tape) => {
  expect(match(tape)).toEqual(['T,1,S,1,2,3,10.50', 'X,2']);
});

it.each([
  ['Q,1', 'starts with O, C or M'],
  ['type,id,side', 'starts with O, C or M'],
  ['O,2,B,1', 'has 4 fields'],
  ['C,1,2', 'a cancellation is C,id'],
  ['M,1,1,1,IOC', 'an amendment is'],
  ['O,0,B,1,1', 'id "0" is not above zero'],
  ['O,9007199254740992,B,1,1', 'is above 9007199254740991'],
  ['O,2,X,1,1', 'B or S'],
  ['O,2,B,,1,1', 'instrument'],
  ['O,2,B,1.5,1', 'not a whole number'],
  ['O,2,B,1,-1', 'not above zero'],
  ['O,2,B,1,1e3', 'not a plain number'],
  ['O,2,B,1,1.005', 'more than 2 decimals'],
  ['O,2,B,10,250,12', 'semicolons'],
  ['O;2;B;1.000;5', 'ambiguous'],
])('names what is wrong with %s', (line, cause) => {
  expect(match(['O,1,S,1,500', line])).toEqual([expect.stringMatching(new RegExp(`^line 2: .*${cause}`))]);
});

it('has the byte scanner agree with the parser on every line that it takes', () => {
  const { between, pick } = seededRandom(1);
  const lines = ['O,12,B,30,4.56', 'O,1,S,Ab,3,45,IOC', 'O,9007199254740991,S,1,0.1,FOK', 'M,12,3,4.5', 'C,10'];
  const scanner = new PlainScanner(2);
  let taken = 0;
  for (let step = 0; step < 20_000; step++) {
    const characters = [...pick(lines)];
    characters.splice(between(0, characters.length), between(0, 1), pick([...'019,.;" -OCMBSé\t', '']));
    const line = characters.join('');
    if (scanner.scan(Buffer.from(`${line}\n`), 0) < 0) continue;
    const parsed = parseLine(line, 2, false)!;
    const used = { order: Object.keys(parsed), amend: ['quantityLots', 'priceTicks'], cancel: [] }[parsed.kind];
    for (const field of ['kind', 'id', ...used]) expect(scanner.command[field], line).toBe(parsed[field]);
    taken++;
  }
  expect(taken).toBeGreaterThan(1000);
});

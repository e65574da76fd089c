import { describe, expect, it } from 'vitest';
import { compareDecimals, formatFixed, formatUnits, parseDecimal, toUnits } from '../../src/decimal/decimal.js';
import { Grid } from '../../src/decimal/grid.js';

const decimal = (text) => parseDecimal(text)!;

describe('decimals', () => {
  it.each(['', ' 1', '1.', '.5', '1e3', '+1', '1,5', '0x10', 'NaN', '1.2.3', '1\n'])('refuses %j', (text) => {
    expect(parseDecimal(text)).toBeNull();
  });

  it('keeps every digit above 2^53', () => {
    const text = '123456789012345678901.000000000000000001';
    expect(formatUnits(toUnits(decimal(text), 18)!, 18)).toBe(text);
  });

  it('never rounds', () => {
    expect(toUnits(decimal('1.005'), 2)).toBeNull();
    expect(toUnits(decimal('1.0100'), 2)).toBe(101n);
  });

  it.each([
    [25060, 2, '250.60', '250.6'],
    [0, 2, '0.00', '0'],
    [-5n, 3, '-0.005', '-0.005'],
    [1000, 0, '1000', '1000'],
    [1000, 1, '100.0', '100'],
  ])('prints %s at scale %s', (units, scale, fixed, shortest) => {
    expect([formatFixed(units, scale), formatUnits(units, scale)]).toEqual([fixed, shortest]);
  });

  it('compares by value', () => {
    expect(compareDecimals(decimal('2.50'), decimal('2.5'))).toBe(0);
    expect(compareDecimals(decimal('9.9'), decimal('10'))).toBe(-1);
  });
});

describe('a grid', () => {
  const grid = new Grid(decimal('0.25'));

  it('counts whole steps and refuses what lies between them', () => {
    expect(['1.5', '1.3', '0.125'].map((text) => grid.stepsIn(decimal(text)))).toEqual([6n, null, null]);
  });

  it('prints steps exactly', () => {
    expect(grid.format(Number.MAX_SAFE_INTEGER)).toBe('2251799813685247.75');
  });
});

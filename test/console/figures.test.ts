import { expect, it } from 'vitest';
import { add, figure, percentOf, readDecimal, shift, subtract } from '../../src/console/format/figures.js';
import { instantOf, periodOf } from '../../src/console/format/time.js';

it('groups and pads a figure, and never rounds it', () => {
  expect(figure('12345678901234567890.123456789012345678', 2)).toBe('12,345,678,901,234,567,890.123456789012345678');
  expect(figure('-100000.5', 2)).toBe('-100,000.50');
  expect(figure('100')).toBe('100');
});

it("writes a backtest's very small and very large numbers without an exponent", () => {
  expect(figure(1e-8)).toBe('0.00000001');
  expect(figure(1.5e21)).toBe('1,500,000,000,000,000,000,000');
});

it('works exactly where floats would not', () => {
  expect(add('0.1', '0.2')).toBe('0.3');
  expect(subtract('9007199254740993', '0.000000000000000001')).toBe('9007199254740992.999999999999999999');
  expect(shift('0.07', -2)).toBe('0.0007');
  expect(shift('0.0007', 2)).toBe('0.07');
  expect(percentOf('-1', '8')).toBe('-12.50');
});

it('reads plain numbers, and refuses those that could mean two things', () => {
  expect(['.5', '-.5', '+3', '7.'].map((typed) => readDecimal(typed, 'amount'))).toEqual(['0.5', '-0.5', '3', '7']);
  for (const typed of ['1,500', '1e3', '1 500', '.', '1.5.', '+-1', '']) {
    expect(() => readDecimal(typed, 'amount'), typed).toThrow('not a plain number');
  }
});

it('reads times as UTC, and counts the last day as part of a period', () => {
  expect(instantOf('2026-03-01T09:30')).toBe('2026-03-01T09:30:00.000Z');
  expect(periodOf('2026-02-01', '2026-02-28')).toEqual({
    from: '2026-02-01T00:00:00.000Z',
    to: '2026-03-01T00:00:00.000Z',
  });
  expect(periodOf('', '')).toEqual({ from: null, to: null });
});

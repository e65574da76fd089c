/*
 * A recorded price or quantity is the double nearest to a decimal of at most nine places. Equal decimals are then
 * equal numbers, and print as they were written. Every sum and difference goes through `tidy` to keep it so.
 */

const PLACES = 9;
const SCALE = 10 ** PLACES;

/** Removes float noise: 1801.00999999999999 becomes 1801.01. */
export function tidy(value: number): number {
  if (Number.isInteger(value)) return value;
  return Math.abs(value) < 1e6 ? Math.round(value * SCALE) / SCALE : Number(value.toPrecision(15));
}

/** Prints without an exponent. */
export function formatNumber(value: number): string {
  return value !== 0 && Math.abs(value) < 1e-6 ? value.toFixed(PLACES).replace(/\.?0+$/, '') : String(value);
}

/** The largest step of which both numbers are whole multiples. */
export function commonStep(a: number, b: number): number {
  const largest = Math.max(Math.abs(a), Math.abs(b));
  const scale = largest < 1e6 ? SCALE : 10 ** Math.max(0, 15 - Math.ceil(Math.log10(largest)));
  let [step, rest] = [Math.round(Math.abs(a) * scale), Math.round(Math.abs(b) * scale)];
  while (rest > 0) [step, rest] = [rest, step % rest];
  return step / scale;
}

/** One, or the largest tenth, hundredth and so on, not above `unit`, that measures the value. */
export function decimalUnit(value: number, unit = 1): number {
  let found = unit;
  while (found > 1 / SCALE && tidy(Math.round(value / found) * found) !== value) found = tidy(found / 10);
  return found;
}

export function sum<Item>(items: Iterable<Item>, valueOf: (item: Item) => number): number {
  let total = 0;
  for (const item of items) total += valueOf(item);
  return total;
}

export function median(values: readonly number[]): number | undefined {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function withCommas(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** "1 row", "4,847 rows". */
export function counted(count: number, noun: string): string {
  return `${withCommas(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** An exact number: `units` divided by ten to the power of `scale`. */
export interface Decimal {
  readonly units: bigint;
  readonly scale: number;
}

const PLAIN_DECIMAL = /^-?\d+(\.\d+)?$/;
const ZERO_CODE = 48;
const powersOfTen: bigint[] = [];

export function powerOfTen(exponent: number): bigint {
  return (powersOfTen[exponent] ??= 10n ** BigInt(exponent));
}

/** Reads digits with an optional minus sign and point. Anything else, exponents included, gives null. */
export function parseDecimal(text: string): Decimal | null {
  if (!PLAIN_DECIMAL.test(text)) return null;
  const point = text.indexOf('.');
  if (point < 0) return { units: BigInt(text), scale: 0 };
  return { units: BigInt(text.slice(0, point) + text.slice(point + 1)), scale: text.length - point - 1 };
}

/** The value in whole units of the given scale, or null where that would round. */
export function toUnits(value: Decimal, scale: number): bigint | null {
  if (scale === value.scale) return value.units;
  if (scale > value.scale) return value.units * powerOfTen(scale - value.scale);
  const divisor = powerOfTen(value.scale - scale);
  return value.units % divisor === 0n ? value.units / divisor : null;
}

/** Prints exactly `scale` places: 25060 at scale 2 is "250.60". A `number` must be a safe integer. */
export function formatFixed(units: bigint | number, scale: number): string {
  if (units < 0) return `-${formatFixed(-units, scale)}`;
  if (scale === 0) return String(units);
  const digits = String(units).padStart(scale + 1, '0');
  return `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** Prints the shortest exact form: 25060 at scale 2 is "250.6". */
export function formatUnits(units: bigint | number, scale: number): string {
  const text = formatFixed(units, scale);
  if (scale === 0) return text;
  let end = text.length;
  while (text.charCodeAt(end - 1) === ZERO_CODE) end--;
  return text.slice(0, text[end - 1] === '.' ? end - 1 : end);
}

export function formatDecimal({ units, scale }: Decimal): string {
  return formatUnits(units, scale);
}

/** Negative, zero or positive as `a` is below, equal to or above `b`. */
export function compareDecimals(a: Decimal, b: Decimal): number {
  const difference = a.units * powerOfTen(b.scale) - b.units * powerOfTen(a.scale);
  return difference < 0n ? -1 : difference > 0n ? 1 : 0;
}

export function multiplyDecimals(a: Decimal, b: Decimal): Decimal {
  return { units: a.units * b.units, scale: a.scale + b.scale };
}

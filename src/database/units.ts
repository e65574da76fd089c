import type { Prisma } from './generated/client.js';

/** Prisma's decimals round to 20 digits in arithmetic and print exponents, so they become `bigint` at once. */
export function toBigInt(value: Prisma.Decimal): bigint {
  return BigInt(value.toFixed(0));
}

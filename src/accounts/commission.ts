/** Rates and other fractions are whole numbers of billionths. */
export const FRACTION_DECIMALS = 9;
export const WHOLE = 10n ** BigInt(FRACTION_DECIMALS);
const ALMOST_WHOLE = WHOLE - 1n;

/** A negative maker rate is a rebate. */
export interface Rates {
  readonly maker: bigint;
  readonly taker: bigint;
}

/**
 * What an order has paid, given the exact sum of value times rate over its fills.
 * Rounded on the running total, so that splitting an order into fills never raises its cost.
 */
export function commissionOn(accrued: bigint): bigint {
  // Division truncates toward zero, which is already upward for a rebate.
  return accrued > 0n ? (accrued + ALMOST_WHOLE) / WHOLE : accrued / WHOLE;
}

/** What trading this much more value at this rate adds to the order's commission. */
export function commissionDue(accrued: bigint, valueUnits: bigint, rate: bigint): bigint {
  if (rate === 0n) return 0n;
  if (accrued === 0n && rate > 0n) return firstCommission(valueUnits, rate);
  return commissionOn(accrued + valueUnits * rate) - commissionOn(accrued);
}

/** Equals `commissionOn(valueUnits * rate)`, with no step beyond 64 bits for usual amounts. V8 is far faster within them. */
function firstCommission(valueUnits: bigint, rate: bigint): bigint {
  return (valueUnits / WHOLE) * rate + ((valueUnits % WHOLE) * rate + ALMOST_WHOLE) / WHOLE;
}

export function highestRate({ maker, taker }: Rates): bigint {
  return maker > taker ? maker : taker;
}

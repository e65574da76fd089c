const powers = (base: bigint, count: number) => Array.from({ length: count }, (_, power) => base ** BigInt(power));

/** Where an encoding of whole numbers goes wrong if it does: each power of two and of ten, its neighbours, both signs. */
export const NEAR_POWERS = [...powers(2n, 200), ...powers(10n, 99)]
  .flatMap((power) => [power - 1n, power, power + 1n])
  .flatMap((value) => [value, -value]);

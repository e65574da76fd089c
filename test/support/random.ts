/** A small seeded generator (xorshift32), so that a failing run can be repeated. */
export function seededRandom(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  const next = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  const between = (lowest: number, highest: number) => lowest + Math.floor(next() * (highest - lowest + 1));
  return {
    next,
    between,
    chance: (probability: number) => next() < probability,
    pick: <T>(choices: readonly T[]) => choices[between(0, choices.length - 1)]!,
  };
}

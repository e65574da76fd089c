import { type Decimal, formatDecimal, formatUnits, toUnits } from './decimal.js';

/** The whole multiples of one step, such as a market's prices in ticks or its quantities in lots. */
export class Grid {
  constructor(readonly step: Decimal) {}

  /** How many steps make the value, or null when it lies between two of them. */
  stepsIn(value: Decimal): bigint | null {
    const units = toUnits(value, this.step.scale);
    if (units === null || this.step.units === 1n) return units;
    return units % this.step.units !== 0n ? null : units / this.step.units;
  }

  format(steps: number | bigint): string {
    return formatUnits(this.step.units === 1n ? steps : BigInt(steps) * this.step.units, this.step.scale);
  }

  toString(): string {
    return formatDecimal(this.step);
  }
}

import { type Decimal, formatUnits, multiplyDecimals, toUnits } from '../decimal/decimal.js';
import { Grid } from '../decimal/grid.js';
import { refuse } from './refusal.js';

export interface Asset {
  readonly code: string;
  readonly decimals: number;
}

export function describeAmount(units: bigint, { code, decimals }: Asset): string {
  return `${formatUnits(units, decimals)} ${code}`;
}

/** What never changes about a market: its assets and its grids. */
export class Listing {
  readonly prices: Grid;
  readonly quantities: Grid;
  readonly unitsPerLot: bigint;
  readonly unitsPerTickLot: bigint;

  /** Refuses grids on which a trade would have to round. */
  constructor(
    readonly symbol: string,
    readonly base: Asset,
    readonly quote: Asset,
    tickSize: Decimal,
    lotSize: Decimal,
  ) {
    this.prices = new Grid(tickSize);
    this.quantities = new Grid(lotSize);
    this.unitsPerLot =
      toUnits(lotSize, base.decimals) ??
      refuse('INVALID_INPUT', `One lot must fit the ${base.decimals} decimals of ${base.code}.`, 'lotSize');
    this.unitsPerTickLot =
      toUnits(multiplyDecimals(tickSize, lotSize), quote.decimals) ??
      refuse(
        'INVALID_INPUT',
        `One tick times one lot must fit the ${quote.decimals} decimals of ${quote.code}, or trades would round.`,
        'tickSize',
      );
  }

  quantityUnits(lots: number): bigint {
    return BigInt(lots) * this.unitsPerLot;
  }

  valueUnits(priceTicks: number, lots: number): bigint {
    const product = priceTicks * lots;
    const tickLots = product <= Number.MAX_SAFE_INTEGER ? BigInt(product) : BigInt(priceTicks) * BigInt(lots);
    return tickLots * this.unitsPerTickLot;
  }
}

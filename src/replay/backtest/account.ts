import { type Decimal, formatDecimal, multiplyDecimals, parseDecimal, powerOfTen } from '../../decimal/decimal.js';
import { formatNumber, tidy } from '../numbers.js';
import type { SimulationOptions } from './types.js';

const ZERO: Decimal = { units: 0n, scale: 0 };

function decimalOf(value: string | number, name = 'A number'): Decimal {
  const decimal = parseDecimal(typeof value === 'number' ? formatNumber(value) : value);
  if (!decimal) throw new Error(`${name} must be a plain decimal such as 0.0002, not ${value}.`);
  return decimal;
}

function total(...terms: Decimal[]): Decimal {
  const scale = Math.max(...terms.map((term) => term.scale));
  return { units: terms.reduce((units, term) => units + term.units * powerOfTen(scale - term.scale), 0n), scale };
}

/** Position, cash and commission, in exact decimals. */
export class Account {
  position = 0;
  private cash = ZERO;
  private paid = ZERO;
  private readonly rates: Record<'maker' | 'taker', Decimal>;
  private readonly perUnit: Decimal;

  constructor(
    readonly multiplier: number,
    { commission = 0, makerCommission = commission, commissionPerUnit = 0 }: SimulationOptions,
  ) {
    this.rates = {
      taker: decimalOf(commission, 'The commission'),
      maker: decimalOf(makerCommission, 'The maker commission'),
    };
    this.perUnit = decimalOf(commissionPerUnit, 'The commission per unit');
  }

  get commission(): string {
    return formatDecimal(this.paid);
  }

  /** Books a fill, a sale being a negative quantity. Gives its commission. */
  trade(price: number, signedQuantity: number, liquidity: 'maker' | 'taker'): string {
    const quantity = Math.abs(signedQuantity);
    const commission = total(
      multiplyDecimals(this.valueOf(Math.abs(price), quantity), this.rates[liquidity]),
      multiplyDecimals(decimalOf(quantity), this.perUnit),
    );
    this.position = tidy(this.position + signedQuantity);
    this.cash = total(this.cash, this.valueOf(price, -signedQuantity));
    this.paid = total(this.paid, commission);
    return formatDecimal(commission);
  }

  profitAt(markPrice: number): string {
    const costs = { units: -this.paid.units, scale: this.paid.scale };
    return formatDecimal(total(this.cash, this.valueOf(markPrice, this.position), costs));
  }

  private valueOf(price: number, quantity: number): Decimal {
    return [price, quantity, this.multiplier].map((factor) => decimalOf(factor)).reduce(multiplyDecimals);
  }
}

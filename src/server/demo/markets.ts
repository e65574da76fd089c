import { type Decimal, parseDecimal } from '../../decimal/decimal.js';

export interface DemoMarket {
  readonly symbol: string;
  readonly base: string;
  readonly tickSize: Decimal;
  readonly lotSize: Decimal;
  /** Where the price starts, and is drawn back to. */
  readonly homeTicks: number;
  readonly usualLots: number;
}

export const QUOTE = 'USD';

/** Each asset, with what a demo account starts with. */
export const DEMO_ASSETS = [
  { code: QUOTE, decimals: 9, amount: 1_000_000n },
  { code: 'BTC', decimals: 8, amount: 10n },
  { code: 'ETH', decimals: 18, amount: 200n },
  { code: 'EUR', decimals: 2, amount: 500_000n },
] as const;

export const DEMO_MARKETS: readonly DemoMarket[] = [
  {
    symbol: 'BTC-USD',
    base: 'BTC',
    tickSize: exactly('0.5'),
    lotSize: exactly('0.0001'),
    homeTicks: 130_000,
    usualLots: 2500,
  },
  {
    symbol: 'ETH-USD',
    base: 'ETH',
    tickSize: exactly('0.05'),
    lotSize: exactly('0.001'),
    homeTicks: 64_000,
    usualLots: 4000,
  },
  {
    symbol: 'EUR-USD',
    base: 'EUR',
    tickSize: exactly('0.00001'),
    lotSize: exactly('1'),
    homeTicks: 108_500,
    usualLots: 12_000,
  },
];

export const DEMO_RATES = { makerCommissionRate: exactly('0.0005'), takerCommissionRate: exactly('0.001') };

function exactly(text: string): Decimal {
  const value = parseDecimal(text);
  if (value === null) throw new Error(`${text} is not a decimal.`);
  return value;
}

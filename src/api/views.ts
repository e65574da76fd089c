// The exchange's whole numbers as the decimals that the API sends.

import { FRACTION_DECIMALS } from '../accounts/commission.js';
import { formatUnits } from '../decimal/decimal.js';
import { CHECKSUM_LEVELS, depthChecksum } from '../depth/checksum.js';
import { bestLevels, type GroupedLevel } from '../exchange/depth.js';
import type { Asset, Listing } from '../exchange/listing.js';
import type { Market } from '../exchange/market.js';
import type { Candle } from '../history/candles.js';
import type { ResolversTypes } from './generated/resolvers.js';

export type View<Name extends keyof ResolversTypes> = Awaited<ResolversTypes[Name]>;

export function amountOf(units: bigint, { decimals }: Asset): string {
  return formatUnits(units, decimals);
}

export function formatFraction(billionths: bigint): string {
  return formatUnits(billionths, FRACTION_DECIMALS);
}

/** Formats a value that may be missing. */
export function optional<Value>(value: Value | null | undefined, format: (value: Value) => string): string | null {
  return value == null ? null : format(value);
}

export function balanceView(asset: Asset, totalUnits: bigint, heldUnits: bigint): View<'Balance'> {
  const available = amountOf(totalUnits - heldUnits, asset);
  return { asset, total: amountOf(totalUnits, asset), held: amountOf(heldUnits, asset), available };
}

export function levelViews({ prices, quantities }: Listing, levels: readonly GroupedLevel[]): View<'PriceLevel'>[] {
  return levels.map(([priceTicks, lots]) => ({ price: prices.format(priceTicks), quantity: quantities.format(lots) }));
}

export function bookView(market: Market, depth: number, stepTicks: number): View<'OrderBook'> {
  const count = Math.max(depth, CHECKSUM_LEVELS);
  const bids = levelViews(market.listing, bestLevels(market, 'BUY', count, stepTicks));
  const asks = levelViews(market.listing, bestLevels(market, 'SELL', count, stepTicks));
  const checksum = depthChecksum(bids, asks);
  return { lastUpdateId: market.lastUpdateId, bids: bids.slice(0, depth), asks: asks.slice(0, depth), checksum };
}

export function bestBidAndAskView(market: Market): View<'BestBidAndAsk'> {
  const [bid = null] = levelViews(market.listing, bestLevels(market, 'BUY', 1));
  const [ask = null] = levelViews(market.listing, bestLevels(market, 'SELL', 1));
  return { lastUpdateId: market.lastUpdateId, bid, ask };
}

export function candleView({ prices, base, quote }: Listing, candle: Candle): View<'Candle'> {
  return {
    openTime: candle.openTimeMs,
    open: prices.format(candle.openTicks),
    high: prices.format(candle.highTicks),
    low: prices.format(candle.lowTicks),
    close: prices.format(candle.closeTicks),
    volume: amountOf(candle.quantityUnits, base),
    quoteVolume: amountOf(candle.valueUnits, quote),
    tradeCount: candle.tradeCount,
  };
}

export function tickerView(listing: Listing, lastDay: Candle | null, lastPriceTicks: number | null): View<'Ticker'> {
  if (lastDay === null) {
    const lastPrice = optional(lastPriceTicks, (ticks) => listing.prices.format(ticks));
    return { lastPrice, volume: '0', quoteVolume: '0', tradeCount: 0 };
  }
  const { open, high, low, close, volume, quoteVolume, tradeCount } = candleView(listing, lastDay);
  const priceChange = listing.prices.format(lastDay.closeTicks - lastDay.openTicks);
  return { lastPrice: close, open, high, low, priceChange, volume, quoteVolume, tradeCount };
}

import { BulkTable, type Queryable } from '../database/bulk.js';
import type { PrismaClient } from '../database/generated/client.js';
import { toBigInt } from '../database/units.js';
import type { TradeEvent } from '../exchange/events.js';

export const CANDLE_MINUTES = {
  MINUTE_1: 1,
  MINUTE_5: 5,
  MINUTE_15: 15,
  MINUTE_30: 30,
  HOUR_1: 60,
  HOUR_4: 240,
  DAY_1: 1440,
} as const;

const MINUTE_MS = 60_000;

export interface Candle {
  readonly market: string;
  readonly intervalMinutes: number;
  readonly openTimeMs: number;
  readonly openTicks: number;
  highTicks: number;
  lowTicks: number;
  closeTicks: number;
  quantityUnits: bigint;
  valueUnits: bigint;
  tradeCount: number;
}

export interface CandleQuery {
  readonly market: string;
  readonly intervalMinutes: number;
  readonly fromMs?: number | null;
  readonly beforeMs?: number | null;
  readonly take: number;
}

const candles = new BulkTable<Candle>(
  'candles',
  {
    market: ['text', (candle) => candle.market],
    interval_minutes: ['int', (candle) => candle.intervalMinutes],
    open_time: ['milliseconds', (candle) => candle.openTimeMs],
    open_ticks: ['bigint', (candle) => candle.openTicks],
    high_ticks: ['bigint', (candle) => candle.highTicks],
    low_ticks: ['bigint', (candle) => candle.lowTicks],
    close_ticks: ['bigint', (candle) => candle.closeTicks],
    quantity_units: ['numeric', (candle) => candle.quantityUnits],
    value_units: ['numeric', (candle) => candle.valueUnits],
    trade_count: ['bigint', (candle) => candle.tradeCount],
  },
  `ON CONFLICT (market, interval_minutes, open_time) DO UPDATE SET
    high_ticks = greatest(stored.high_ticks, excluded.high_ticks),
    low_ticks = least(stored.low_ticks, excluded.low_ticks),
    close_ticks = excluded.close_ticks,
    quantity_units = stored.quantity_units + excluded.quantity_units,
    value_units = stored.value_units + excluded.value_units,
    trade_count = stored.trade_count + excluded.trade_count`,
);

/** Adds these trades, which follow all that were added before, to the candles of every interval. */
export function writeCandles(client: Queryable, trades: readonly TradeEvent[]): Promise<void> {
  const minutes = regroup(trades.map(candleOf), 1);
  return candles.merge(
    client,
    Object.values(CANDLE_MINUTES).flatMap((intervalMinutes) => regroup(minutes, intervalMinutes)),
  );
}

/** Newest first. */
export async function findCandles(prisma: PrismaClient, query: CandleQuery): Promise<Candle[]> {
  const { market, intervalMinutes, fromMs, beforeMs, take } = query;
  const openTime = { gte: new Date(fromMs ?? 0), lt: beforeMs == null ? undefined : new Date(beforeMs) };
  const rows = await prisma.candle.findMany({
    where: { market, intervalMinutes, openTime },
    orderBy: { openTime: 'desc' },
    take,
  });
  return rows.map((row) => ({
    market,
    intervalMinutes,
    openTimeMs: row.openTime.getTime(),
    openTicks: Number(row.openTicks),
    highTicks: Number(row.highTicks),
    lowTicks: Number(row.lowTicks),
    closeTicks: Number(row.closeTicks),
    quantityUnits: toBigInt(row.quantityUnits),
    valueUnits: toBigInt(row.valueUnits),
    tradeCount: Number(row.tradeCount),
  }));
}

/** For each market that traded in it, one candle over the current minute and the 1,439 before. */
export async function lastDayOf(client: Queryable, markets: readonly string[], nowMs: number): Promise<Candle[]> {
  const openTimeMs = startOf(nowMs, 1) - (CANDLE_MINUTES.DAY_1 - 1) * MINUTE_MS;
  const { rows } = await client.query<
    Record<'market' | 'open' | 'high' | 'low' | 'close' | 'quantity' | 'value' | 'count', string>
  >(
    `SELECT market, max(high_ticks) AS high, min(low_ticks) AS low,
        (array_agg(open_ticks ORDER BY open_time))[1] AS open,
        (array_agg(close_ticks ORDER BY open_time DESC))[1] AS close,
        sum(quantity_units) AS quantity, sum(value_units) AS value, sum(trade_count) AS count
      FROM candles WHERE market = ANY($1) AND interval_minutes = 1 AND open_time >= $2 GROUP BY market`,
    [markets, new Date(openTimeMs)],
  );
  return rows.map((row) => ({
    market: row.market,
    intervalMinutes: CANDLE_MINUTES.DAY_1,
    openTimeMs,
    openTicks: Number(row.open),
    highTicks: Number(row.high),
    lowTicks: Number(row.low),
    closeTicks: Number(row.close),
    quantityUnits: BigInt(row.quantity),
    valueUnits: BigInt(row.value),
    tradeCount: Number(row.count),
  }));
}

function startOf(timeMs: number, intervalMinutes: number): number {
  return timeMs - (timeMs % (intervalMinutes * MINUTE_MS));
}

function candleOf({ market, executedAtMs, priceTicks, quantityUnits, valueUnits }: TradeEvent): Candle {
  return {
    market,
    intervalMinutes: 0,
    openTimeMs: executedAtMs,
    openTicks: priceTicks,
    highTicks: priceTicks,
    lowTicks: priceTicks,
    closeTicks: priceTicks,
    quantityUnits,
    valueUnits,
    tradeCount: 1,
  };
}

/** Merges candles, given oldest first, into longer ones. */
function regroup(parts: readonly Candle[], intervalMinutes: number): Candle[] {
  const merged: Candle[] = [];
  const latest = new Map<string, Candle>();
  for (const part of parts) {
    const openTimeMs = startOf(part.openTimeMs, intervalMinutes);
    const candle = latest.get(part.market);
    if (candle?.openTimeMs !== openTimeMs) {
      const opened = { ...part, intervalMinutes, openTimeMs };
      merged.push(opened);
      latest.set(part.market, opened);
      continue;
    }
    candle.highTicks = Math.max(candle.highTicks, part.highTicks);
    candle.lowTicks = Math.min(candle.lowTicks, part.lowTicks);
    candle.closeTicks = part.closeTicks;
    candle.quantityUnits += part.quantityUnits;
    candle.valueUnits += part.valueUnits;
    candle.tradeCount += part.tradeCount;
  }
  return merged;
}

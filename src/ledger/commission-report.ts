import { BulkTable, type Queryable } from '../database/bulk.js';
import type { PrismaClient } from '../database/generated/client.js';
import { toBigInt } from '../database/units.js';
import type { Commit } from '../journal/format.js';
import { forEachEvent } from '../journal/store.js';

const DAY_MS = 24 * 60 * 60 * 1000;

/** What one market earned in one UTC day. */
export interface CommissionDay {
  readonly dayMs: number;
  readonly market: string;
  readonly asset: string;
  chargedUnits: bigint;
  rebatedUnits: bigint;
  tradeCount: number;
}

export interface CommissionQuery {
  readonly fromMs?: number | null | undefined;
  readonly toMs?: number | null | undefined;
  readonly market?: string | undefined;
}

const commissionDays = new BulkTable<CommissionDay>(
  'commission_days',
  {
    day: ['milliseconds', (day) => day.dayMs],
    market: ['text', (day) => day.market],
    asset: ['text', (day) => day.asset],
    charged_units: ['numeric', (day) => day.chargedUnits],
    rebated_units: ['numeric', (day) => day.rebatedUnits],
    trade_count: ['bigint', (day) => day.tradeCount],
  },
  `ON CONFLICT (day, market) DO UPDATE SET
    charged_units = stored.charged_units + excluded.charged_units,
    rebated_units = stored.rebated_units + excluded.rebated_units,
    trade_count = stored.trade_count + excluded.trade_count`,
);

export function writeCommissionDays(client: Queryable, commits: readonly Commit[]): Promise<void> {
  const days = new Map<string, CommissionDay>();
  addCommissionDays(days, commits);
  return commissionDays.merge(client, days.values());
}

function nameOfDay({ dayMs, market }: Pick<CommissionDay, 'dayMs' | 'market'>): string {
  return `${dayMs / DAY_MS} ${market}`;
}

export function addCommissionDays(days: Map<string, CommissionDay>, commits: readonly Commit[]): void {
  forEachEvent(commits, (event, _sequence, timeMs) => {
    if (event.kind !== 'trade') return;
    const { market, quote: asset, maker, taker } = event;
    const dayMs = timeMs - (timeMs % DAY_MS);
    const name = nameOfDay({ dayMs, market });
    let day = days.get(name);
    if (day === undefined)
      days.set(name, (day = { dayMs, market, asset, chargedUnits: 0n, rebatedUnits: 0n, tradeCount: 0 }));
    day.chargedUnits += taker.commissionUnits;
    if (maker.commissionUnits < 0n) day.rebatedUnits -= maker.commissionUnits;
    else day.chargedUnits += maker.commissionUnits;
    day.tradeCount++;
  });
}

/** Newest day first and then by market, from just after the given one. */
export async function commissionReport(
  prisma: Pick<PrismaClient, 'commissionDay'>,
  { fromMs, toMs, market }: CommissionQuery,
  after: Pick<CommissionDay, 'dayMs' | 'market'> | undefined,
  take?: number,
): Promise<CommissionDay[]> {
  const rows = await prisma.commissionDay.findMany({
    where: {
      market,
      day: {
        gt: fromMs == null ? undefined : new Date(fromMs - DAY_MS),
        lt: toMs == null ? undefined : new Date(toMs),
      },
      OR: after && [
        { day: { lt: new Date(after.dayMs) } },
        { day: new Date(after.dayMs), market: { gt: after.market } },
      ],
    },
    orderBy: [{ day: 'desc' }, { market: 'asc' }],
    take,
  });
  return rows.map((row) => ({
    dayMs: row.day.getTime(),
    market: row.market,
    asset: row.asset,
    chargedUnits: toBigInt(row.chargedUnits),
    rebatedUnits: toBigInt(row.rebatedUnits),
    tradeCount: Number(row.tradeCount),
  }));
}

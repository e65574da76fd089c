import { coalesce } from '../database/coalesce.js';
import type { Database } from '../database/connect.js';
import type { ClaimEvent, MovementEvent, TradeEvent } from '../exchange/events.js';
import type { ClaimKey } from '../journal/claim-set.js';
import { type ClaimArchive, ORDER_SCOPE } from '../journal/claims.js';
import { project } from '../journal/cursors.js';
import { type Candle, type CandleQuery, findCandles, lastDayOf } from './candles.js';
import { historyProjection } from './projection.js';
import { movementOf, orderOf, type OrderRecord, tradeOf } from './rows.js';

/** One side of a trade. `order` is there when it was at hand, to save looking it up. */
export interface Fill {
  readonly trade: TradeEvent;
  readonly role: 'maker' | 'taker';
  readonly order?: OrderRecord | undefined;
}

/** Up to `take` items from just beyond the one numbered `from`, or from the start. */
export interface Range {
  readonly direction: 'asc' | 'desc';
  readonly from: number | undefined;
  readonly take: number;
}

/** Past orders, trades and movements. Call `catchUp` first to be sure of seeing a command. */
export class History implements ClaimArchive {
  private knownSequence = 0;
  private wantedSequence = 0;

  constructor(private readonly database: Database) {}

  /**
   * Resolves once the tables include the given commit. Normally the worker has written it already. If not, this does,
   * so that what was acknowledged can be read even while the worker is down.
   */
  async catchUp(sequence: number): Promise<void> {
    if (sequence <= this.knownSequence) return;
    this.wantedSequence = Math.max(this.wantedSequence, sequence);
    await this.advance();
  }

  async findClaims(keys: readonly ClaimKey[]): Promise<ClaimEvent[]> {
    // The subquery's LIMIT keeps the planner to one index probe a key, whatever its statistics say.
    const { rows } = await this.database.pool.query<ClaimEvent>({
      name: 'find-claims',
      text: `SELECT 'claim' AS kind, account_id AS "accountId", scope, key, fingerprint, subject_id::float8 AS "subjectId"
        FROM unnest($1::int[], $2::text[], $3::text[]) AS wanted (account_id, scope, key),
        LATERAL (SELECT fingerprint, subject_id FROM claims
          WHERE (account_id, scope, key) = (wanted.account_id, wanted.scope, wanted.key) LIMIT 1) AS claim`,
      values: [keys.map(({ accountId }) => accountId), keys.map(({ scope }) => scope), keys.map(({ key }) => key)],
    });
    return rows;
  }

  async orderIdFor(accountId: number, clientOrderId: string): Promise<number | null> {
    const [claim] = await this.findClaims([{ accountId, scope: ORDER_SCOPE, key: clientOrderId }]);
    return claim?.subjectId ?? null;
  }

  async ordersById(ids: readonly number[]): Promise<OrderRecord[]> {
    return (await this.database.prisma.order.findMany({ where: { id: { in: [...ids] } } })).map(orderOf);
  }

  async tradesById(ids: readonly number[]): Promise<TradeEvent[]> {
    return (await this.database.prisma.trade.findMany({ where: { id: { in: [...ids] } } })).map(tradeOf);
  }

  async movementsById(ids: readonly number[]): Promise<MovementEvent[]> {
    return (await this.database.prisma.movement.findMany({ where: { id: { in: [...ids] } } })).map(movementOf);
  }

  async orders(accountId: number, market: string | undefined, range: Range): Promise<OrderRecord[]> {
    const rows = await this.database.prisma.order.findMany({
      where: { accountId, market, id: beyond(range) },
      orderBy: { id: range.direction },
      take: range.take,
    });
    return rows.map(orderOf);
  }

  async trades(market: string, range: Range): Promise<TradeEvent[]> {
    const rows = await this.database.prisma.trade.findMany({
      where: { market, sequence: beyond(range) },
      orderBy: { sequence: range.direction },
      take: range.take,
    });
    return rows.map(tradeOf);
  }

  async fills(accountId: number, market: string | undefined, range: Range): Promise<Fill[]> {
    const { direction, take } = range;
    // A row holds both sides of a trade, and the two lists must come from one state of the table, or there could be a gap.
    const { prisma } = this.database;
    const [made, taken] = await prisma.$transaction(
      [
        prisma.trade.findMany({
          where: { makerAccountId: accountId, market, makerFillSequence: beyond(range) },
          orderBy: { makerFillSequence: direction },
          take,
        }),
        prisma.trade.findMany({
          where: { takerAccountId: accountId, market, takerFillSequence: beyond(range) },
          orderBy: { takerFillSequence: direction },
          take,
        }),
      ],
      { isolationLevel: 'RepeatableRead' },
    );
    const fills = [
      ...made.map((row): Fill => ({ trade: tradeOf(row), role: 'maker' })),
      ...taken.map((row): Fill => ({ trade: tradeOf(row), role: 'taker' })),
    ];
    const sign = direction === 'asc' ? 1 : -1;
    return fills.sort((a, b) => sign * (fillSequenceOf(a) - fillSequenceOf(b))).slice(0, take);
  }

  async movements(
    { accountId, type, status }: { accountId?: number; type?: string; status?: string },
    range: Range,
  ): Promise<MovementEvent[]> {
    const parties = accountId === undefined ? undefined : [{ fromAccountId: accountId }, { toAccountId: accountId }];
    const rows = await this.database.prisma.movement.findMany({
      where: { OR: parties, type, status, id: beyond(range) },
      orderBy: { id: range.direction },
      take: range.take,
    });
    return rows.map(movementOf);
  }

  candles(query: CandleQuery): Promise<Candle[]> {
    return findCandles(this.database.prisma, query);
  }

  lastDayOf(markets: readonly string[]): Promise<Candle[]> {
    return lastDayOf(this.database.pool, markets, Date.now());
  }

  private readonly advance = coalesce(async () => {
    this.knownSequence = await project(this.database.pool, historyProjection, this.wantedSequence);
  });
}

export function fillSequenceOf({ trade, role }: Fill): number {
  return trade[role].fillSequence;
}

function beyond({ direction, from }: Range): { gt?: number; lt?: number } {
  return direction === 'asc' ? { gt: from } : { lt: from };
}

import DataLoader from 'dataloader';
import type { Database } from '../database/connect.js';
import type { MovementEvent, TradeEvent } from '../exchange/events.js';
import type { Candle } from '../history/candles.js';
import type { History } from '../history/history.js';
import type { OrderRecord } from '../history/rows.js';
import type { Replica } from '../journal/replica.js';
import type { Entry } from '../ledger/entries.js';
import { entriesByKey, type EntryKey } from '../ledger/statements.js';
import type { User } from './models.js';

const MOST_KEYS_IN_A_QUERY = 5000;

type Load<Key, Value> = (key: Key) => Promise<Value | null>;

/** Finds things by id, with one query for all that are asked for together. It checks no access, and caches nothing. */
export class Records {
  readonly trade: Load<number, TradeEvent>;
  readonly movement: Load<number, MovementEvent>;
  readonly user: Load<number, Required<User>>;
  readonly entry: Load<EntryKey, Entry>;
  readonly lastDay: Load<string, Candle>;
  private readonly endedOrder: Load<number, OrderRecord>;

  constructor(
    { pool, prisma }: Database,
    private readonly replica: Replica,
    private readonly allHistory: History,
  ) {
    this.endedOrder = batched(idOf, async (ids) => (await this.history()).ordersById(ids));
    this.trade = batched(idOf, async (ids) => (await this.history()).tradesById(ids));
    this.movement = batched(idOf, async (ids) => (await this.history()).movementsById(ids));
    this.user = batched(idOf, (ids) => prisma.user.findMany({ where: { id: { in: [...ids] } } }));
    this.lastDay = batched(
      (candle) => candle.market,
      async (markets) => (await this.history()).lastDayOf(markets),
    );
    this.entry = batched<EntryKey, Entry>(
      (entry) => entry,
      (keys) => entriesByKey(pool, keys),
      entryIdOf,
    );
  }

  /** The history, with everything in it that this process has seen acknowledged. */
  async history(): Promise<History> {
    await this.allHistory.catchUp(this.replica.sequence);
    return this.allHistory;
  }

  async order(id: number): Promise<OrderRecord | null> {
    // A gateway's replica can be behind the history, so even an id that it has not reached is looked for there.
    return (await this.replica.read((state) => state.orders.get(id)?.toEvent(false))) ?? this.endedOrder(id);
  }
}

export function entryIdOf({ journalSequence, line }: EntryKey): string {
  return `${journalSequence}-${line}`;
}

/** For what a stored record refers to, and must therefore exist. */
export async function required<Value>(loading: Promise<Value | null>): Promise<Value> {
  const value = await loading;
  if (value === null) throw new Error('A record that another refers to is missing from the database.');
  return value;
}

function idOf({ id }: { readonly id: number }): number {
  return id;
}

function batched<Key, Value>(
  keyOf: (value: Value) => Key,
  fetch: (keys: readonly Key[]) => Promise<readonly Value[]>,
  nameOf: (key: Key) => unknown = (key) => key,
): Load<Key, Value> {
  const loader = new DataLoader<Key, Value | null>(
    async (keys) => {
      const found = new Map((await fetch([...new Set(keys)])).map((value) => [nameOf(keyOf(value)), value]));
      return keys.map((key) => found.get(nameOf(key)) ?? null);
    },
    { cache: false, maxBatchSize: MOST_KEYS_IN_A_QUERY },
  );
  return (key) => loader.load(key);
}

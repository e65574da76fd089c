import { connectDatabase, type Database } from '../../dist/database/connect.js';
import { migrate } from '../../dist/database/migrate.js';
import type { Command } from '../../dist/exchange/commands.js';
import type { Event } from '../../dist/exchange/events.js';
import { advanceTime, closingEvents, execute } from '../../dist/exchange/exchange.js';
import { State } from '../../dist/exchange/state.js';
import { appendCommit } from '../../dist/journal/store.js';
import type { Rig } from '../server/rig.js';

const COMMANDS_IN_A_COMMIT = 500;
const FIRST_ACCOUNT_ID = 3;
const actor = { userId: 1, isAdmin: true, accountIds: null };
const whole = (units: number): { units: bigint; scale: number } => ({ units: BigInt(units), scale: 0 });

/** Runs the real exchange and writes its journal, with no server in between, to give the ledger something to post. */
export class JournalWriter {
  sequence = 0;
  private readonly state = new State(0);
  private entries: Event[][] = [];
  private seed = 1;

  private constructor(
    readonly database: Database,
    private readonly accountCount: number,
  ) {}

  static async open(rig: Rig, accountCount: number): Promise<JournalWriter> {
    const database = await connectDatabase(await rig.database());
    rig.shutdown.add(database.close);
    await migrate(database);
    const writer = new JournalWriter(database, accountCount);
    await writer.setUp();
    return writer;
  }

  /** Each has commission on both sides, so eight entries. One account makes one in ten, and the rest are spread evenly. */
  async trade(count: number): Promise<void> {
    for (let made = 0; made < count; made++) {
      for (const side of ['SELL', 'BUY'] as const) {
        this.seed = (this.seed * 48_271) % 2_147_483_647;
        const accountId = FIRST_ACCOUNT_ID + (side === 'SELL' && made % 10 === 0 ? 0 : this.seed % this.accountCount);
        const terms = { market: 'ABC-USD', type: 'LIMIT', price: whole(100), quantity: whole(10) } as const;
        await this.run({
          kind: 'placeOrder',
          actor,
          order: { accountId, side, ...terms, selfTradePrevention: 'NONE' },
        });
      }
    }
    await this.commit();
  }

  private async setUp(): Promise<void> {
    for (const code of ['ABC', 'USD']) await this.run({ kind: 'createAsset', actor, code, decimals: 9 });
    const rates = { makerCommissionRate: { units: 5n, scale: 4 }, takerCommissionRate: { units: 1n, scale: 3 } };
    const grids = { tickSize: whole(1), lotSize: whole(1) };
    await this.run({ kind: 'createMarket', actor, symbol: 'ABC-USD', base: 'ABC', quote: 'USD', ...grids, ...rates });
    for (let accountId = FIRST_ACCOUNT_ID; accountId < FIRST_ACCOUNT_ID + this.accountCount; accountId++) {
      await this.run({ kind: 'openAccount', actor, ownerId: 1, name: 'Load' });
      for (const asset of ['ABC', 'USD']) {
        await this.run({ kind: 'deposit', actor, accountId, asset, amount: whole(1e12), idempotencyKey: asset });
      }
    }
    await this.commit();
  }

  private async run(command: Command): Promise<void> {
    if (this.entries.length === COMMANDS_IN_A_COMMIT) await this.commit();
    if (this.entries.length === 0) advanceTime(this.state, Date.now());
    const events = execute(this.state, command);
    if (!Array.isArray(events)) throw new Error(events.message);
    this.entries.push(events);
  }

  private async commit(): Promise<void> {
    const { entries, state } = this;
    entries.at(-1)?.push(...closingEvents(state));
    const firstSequence = this.sequence + 1;
    this.sequence += entries.length;
    this.entries = [];
    await appendCommit(this.database.pool, 0, {
      firstSequence,
      lastSequence: this.sequence,
      timeMs: state.timeMs,
      entries,
    });
  }
}

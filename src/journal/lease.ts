import type pg from 'pg';
import type { Queryable } from '../database/bulk.js';
import { repeat } from '../database/repeat.js';
import type { Commit } from './format.js';
import { appendCommit } from './store.js';

export const LEASE_MS = 3000;
const RENEWAL_MS = 500;
/** After this long without an answer the connection counts as lost. */
const ANSWER_TIMEOUT_MS = 15_000;
const LOCK_SPACE = 0x6c_65_61_73;

/**
 * The right to append to the journal. The holder keeps an advisory lock, which PostgreSQL frees the moment its process
 * dies, and renews an expiry, which runs out if it is paused. Neither is what makes this safe: that is the epoch,
 * which each commit checks.
 */
export class Lease {
  /** Resolves, with the cause, once the lease is no longer held. */
  readonly lost: Promise<unknown>;
  private lose: (cause: unknown) => void = () => {};
  private isHeld = true;

  private constructor(
    readonly epoch: number,
    keeper: pg.PoolClient,
    private readonly writer: pg.PoolClient,
  ) {
    const stopRenewing = repeat(
      RENEWAL_MS,
      () => this.within(renew(keeper, epoch)),
      (error) => this.end(error),
    );
    this.lost = new Promise((resolve) => {
      this.lose = (cause) => {
        void stopRenewing();
        for (const client of [keeper, writer]) client.release(true);
        resolve(cause);
      };
    });
    for (const client of [keeper, writer]) client.on('error', (error) => this.end(error));
  }

  /** Null while another engine holds it. */
  static async take(pool: pg.Pool): Promise<Lease | null> {
    const keeper = await pool.connect();
    try {
      const { rows } = await keeper.query<{ epoch: number }>(
        `UPDATE engine_lease SET epoch = epoch + 1, expires_at = clock_timestamp() + $2 * interval '1 ms'
          WHERE expires_at < clock_timestamp() OR pg_try_advisory_xact_lock($1, epoch)
          RETURNING epoch, pg_advisory_lock($1, epoch)`,
        [LOCK_SPACE, LEASE_MS],
      );
      if (rows[0] !== undefined) return new Lease(rows[0].epoch, keeper, await pool.connect());
      keeper.release();
      return null;
    } catch (error) {
      keeper.release(true);
      throw error;
    }
  }

  /** When this throws, the commit may or may not be stored. */
  async append(commit: Commit): Promise<void> {
    if (!(await this.within(appendCommit(this.writer, this.epoch, commit)))) throw replaced();
  }

  /** Throws unless the epoch is still the current one. */
  async check(): Promise<void> {
    if ((await this.within(readLease(this.writer))).epoch !== this.epoch) throw replaced();
  }

  end(cause: unknown): void {
    if (!this.isHeld) return;
    this.isHeld = false;
    this.lose(cause);
  }

  /** Closing the connection fails the query that hangs on it. */
  private within<Result>(query: Promise<Result>): Promise<Result> {
    const timer = setTimeout(() => this.end(new Error('PostgreSQL has stopped answering.')), ANSWER_TIMEOUT_MS);
    return query.finally(() => clearTimeout(timer));
  }
}

/** Who the exchange is, and which engine's turn it is. */
export async function readLease(client: Queryable): Promise<{ exchangeId: string; epoch: number; isHeld: boolean }> {
  const { rows } = await client.query<{ exchangeId: string; epoch: number; isHeld: boolean }>(
    'SELECT exchange_id AS "exchangeId", epoch, expires_at > clock_timestamp() AS "isHeld" FROM engine_lease',
  );
  if (rows[0] === undefined) throw new Error('The table engine_lease has lost its row.');
  return rows[0];
}

async function renew(client: Queryable, epoch: number): Promise<void> {
  const { rowCount } = await client.query(
    `UPDATE engine_lease SET expires_at = clock_timestamp() + $2 * interval '1 ms' WHERE epoch = $1`,
    [epoch, LEASE_MS],
  );
  if (rowCount !== 1) throw replaced();
}

function replaced(): Error {
  return new Error('Another engine has taken over.');
}

import type { Queryable } from '../../database/bulk.js';

export const MOST_FINDINGS_OF_A_KIND = 1000;

export type FindingKind =
  | 'ASSET_SUM'
  | 'STORED_BALANCE'
  | 'RUNNING_BALANCE'
  | 'LIVE_BALANCE'
  | 'HOLD'
  | 'POSTING'
  | 'COMMISSION'
  | 'NEGATIVE_BALANCE'
  | 'POSTING_STOPPED';

/** A discrepancy as a check's query returns it. Figures are in units. */
export interface Finding {
  readonly kind: FindingKind;
  readonly accountId: number | null;
  readonly asset: string | null;
  readonly expected: string | null;
  readonly actual: string | null;
  journalSequence?: string | null;
  line?: number | null;
  /** What the figures are of, where the kind does not say: "TRADE 17". */
  readonly subject?: string;
}

/** What a run looks at, all through one snapshot of the database. */
export interface Scope {
  readonly client: Queryable;
  /** The commands after this one are new. Zero for a full run. */
  readonly afterSequence: number;
  readonly throughSequence: number;
  /** The accounts whose balances are checked. Null for all. */
  readonly accountIds: readonly number[] | null;
}

export async function find(client: Queryable, query: string, values: unknown[]): Promise<Finding[]> {
  return (await client.query<Finding>(`${query} LIMIT ${MOST_FINDINGS_OF_A_KIND}`, values)).rows;
}

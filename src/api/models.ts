// What stands behind each of the schema's types. codegen.json names them, so the compiler holds resolvers to both.

export type { ApiKey, AuditRecord, Discrepancy, Reconciliation } from '../database/generated/client.js';
export type { MovementEvent as Movement, TradeEvent as Trade } from '../exchange/events.js';
export type { Asset, Listing as Market } from '../exchange/listing.js';
export type { Fill } from '../history/history.js';
export type { OrderRecord as Order } from '../history/rows.js';
export type { Backtest, StoredResult as BacktestResult } from '../jobs/backtests.js';
export type { CommissionDay } from '../ledger/commission-report.js';
export type { Entry as LedgerEntry } from '../ledger/entries.js';
export type { Statement } from '../ledger/statements.js';

/** What never changes about an account. The rest is read from the replica. */
export interface Account {
  readonly id: number;
  readonly ownerId: number;
  readonly name: string;
}

export interface User {
  readonly id: number;
  readonly name?: string;
}

export interface TrialBalance {
  readonly sequence: number;
}

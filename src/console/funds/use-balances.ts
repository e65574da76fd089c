import { type Loaded, partOf, useAnswer, useRefresh, useSubscription } from '../data/hooks.js';
import {
  BalanceChangesDocument,
  BalancesDocument,
  type BalancesQuery,
  MovementsDocument,
  TotalsDocument,
} from '../generated/operations.js';

export type AccountState = NonNullable<BalancesQuery['account']>;

/** An account with its live balances. Null when it cannot be seen. */
export function useBalances(accountId: string | null): Loaded<AccountState | null> {
  const variables = accountId === null ? null : { accountId };
  useSubscription(BalanceChangesDocument, variables, useRefresh(BalancesDocument, TotalsDocument, MovementsDocument));
  return partOf(useAnswer(BalancesDocument, variables), ({ account }) => account ?? null);
}

export type RefusalCode =
  | 'INVALID_INPUT'
  | 'NOT_FOUND'
  | 'ALREADY_EXISTS'
  | 'INSUFFICIENT_FUNDS'
  | 'ORDER_NOT_OPEN'
  | 'IDEMPOTENCY_CONFLICT'
  | 'MARKET_NOT_OPEN'
  | 'OUTSIDE_MARKET_LIMITS'
  | 'POST_ONLY_WOULD_TRADE'
  | 'TOO_MANY_OPEN_ORDERS'
  | 'TOO_MANY_ACCOUNTS'
  | 'TOO_MANY_WITHDRAWALS'
  | 'TOO_MANY_API_KEYS'
  | 'TOO_MANY_BACKTESTS'
  | 'ACCOUNT_FROZEN'
  | 'WITHDRAWAL_NOT_PENDING'
  | 'LEDGER_NOT_RECONCILED';

/** Why a command changed nothing. No `Error`, because it is an ordinary answer and needs no stack. */
export class Refusal {
  constructor(
    readonly code: RefusalCode,
    readonly message: string,
    readonly field: string | null = null,
  ) {}
}

/** Ends the command. A handler calls it only before its first change. */
export function refuse(code: RefusalCode, message: string, field: string | null = null): never {
  throw new Refusal(code, message, field);
}

/** The result of the work, or the refusal that ended it. */
export function orRefusal<Result>(work: () => Result): Result | Refusal {
  try {
    return work();
  } catch (thrown) {
    if (thrown instanceof Refusal) return thrown;
    throw thrown;
  }
}

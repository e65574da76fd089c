export const SCOPES = ['READ', 'TRADE', 'TRANSFER', 'SET_COMMISSIONS', 'ADMIN'] as const;
export type Scope = (typeof SCOPES)[number];

/** What a user can do with their own accounts. */
export const USER_SCOPES: readonly Scope[] = ['READ', 'TRADE', 'TRANSFER'];

/** The user behind `ADMIN_KEY`, and behind the keys that a first start and `evenbook keys` make. */
export const ADMIN_USER_ID = 1;

/** Whose credentials came with a request, and what they allow. */
export interface Principal {
  readonly userId: number;
  /** Null for a token and for `ADMIN_KEY`, which are not stored. */
  readonly keyId: number | null;
  readonly isToken: boolean;
  readonly scopes: readonly Scope[];
  readonly isAdmin: boolean;
  /** Null unless the credentials are bound to some accounts. */
  readonly accountIds: readonly number[] | null;
  readonly expiresAtMs: number | null;
}

export function hasScope(principal: Principal, scope: Scope): boolean {
  return principal.isAdmin || principal.scopes.includes(scope);
}

/** Credentials that can do less than their user must not be able to make or end others. */
export function mayManageKeys(principal: Principal): boolean {
  return principal.accountIds === null && USER_SCOPES.every((scope) => hasScope(principal, scope));
}

/** The credentials open nothing. The message is safe to show, and never repeats them. */
export class BadCredentials extends Error {}

import type { ClaimEvent } from '../exchange/events.js';

export type ClaimKey = Pick<ClaimEvent, 'accountId' | 'scope' | 'key'>;

/** Claims in memory. Most are never asked for, so an account's are indexed only once one of them is. */
export class ClaimSet {
  private readonly accounts = new Map<number, { unindexed: ClaimEvent[]; byName: Map<string, ClaimEvent> | null }>();

  add(claim: ClaimEvent): void {
    const account = this.accounts.get(claim.accountId);
    if (account === undefined) this.accounts.set(claim.accountId, { unindexed: [claim], byName: null });
    else account.unindexed.push(claim);
  }

  find(key: ClaimKey): ClaimEvent | undefined {
    const account = this.accounts.get(key.accountId);
    if (account === undefined) return undefined;
    account.byName ??= new Map();
    for (const claim of account.unindexed.splice(0)) account.byName.set(nameOf(claim), claim);
    return account.byName.get(nameOf(key));
  }
}

function nameOf({ scope, key }: ClaimKey): string {
  return `${scope} ${key}`;
}

import type { ReactNode } from 'react';
import { accountLabel } from '../format/words.js';
import { linkTo } from '../shell/route.js';
import { Badge } from '../ui/layout.js';
import type { AccountState } from './use-balances.js';

export function AboutAccount({ account }: { account: AccountState }): ReactNode {
  return (
    <>
      {accountLabel(account)}, owned by {account.owner.name} {account.tier && <Badge>Tier {account.tier}</Badge>}{' '}
      {account.frozen && <Badge tone="bad">Frozen</Badge>}
    </>
  );
}

export function AccountLink({ account }: { account: { id: string; name: string } }): ReactNode {
  return <a href={linkTo('accounts/balances', { account: account.id })}>{accountLabel(account)}</a>;
}

/** The exchange's own accounts can be adjusted, and nothing else. */
export function isExchanges({ owner }: { owner: { id: string } }): boolean {
  return owner.id === '0';
}

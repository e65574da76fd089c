import type { ComponentType, ReactNode } from 'react';
import { linkTo, useRoute } from '../shell/route.js';
import { useSession } from '../shell/session.js';
import { WithSideNav } from '../ui/layout.js';
import { Empty, Waiting } from '../ui/states.js';
import { BalancesPage } from './balances-page.js';
import { OpenAccount } from './funds-forms.js';
import { KeysPage } from './keys.js';
import { MovementsPage } from './movements-page.js';
import { StatementPage } from './statement-page.js';
import { type AccountState, useBalances } from './use-balances.js';

type AccountPage = ComponentType<{ account: AccountState }>;

const PAGES: { path: string; title: string; Page: AccountPage }[] = [
  { path: 'balances', title: 'Balances', Page: BalancesPage },
  { path: 'movements', title: 'Movements', Page: MovementsPage },
  { path: 'statement', title: 'Statement', Page: StatementPage },
];

export function AccountsPage(): ReactNode {
  const { path, parameters } = useRoute();
  const { account, may, isBoundToAccounts } = useSession();
  const [, current = 'balances'] = path;
  // An admin reaches anybody's account by its id.
  const named = parameters.get('account');
  const accountId = named ?? account?.id;
  const managesKeys = may('TRADE') && may('TRANSFER') && !isBoundToAccounts;
  const links = [...PAGES, ...(managesKeys ? [{ path: 'keys', title: 'API keys' }] : [])].map((page) => ({
    href: linkTo(`accounts/${page.path}`, { account: named }),
    title: page.title,
    isCurrent: page.path === current,
  }));
  const Page = PAGES.find((page) => page.path === current)?.Page;
  return (
    <WithSideNav links={links}>
      {current === 'keys' && managesKeys ? (
        <KeysPage />
      ) : !Page ? (
        <Empty>There is no such page.</Empty>
      ) : accountId ? (
        <WithAccount key={accountId} accountId={accountId} Page={Page} />
      ) : (
        <Empty>You have no account yet. {may('TRANSFER') && <OpenAccount />}</Empty>
      )}
    </WithSideNav>
  );
}

function WithAccount({ accountId, Page }: { accountId: string; Page: AccountPage }): ReactNode {
  const account = useBalances(accountId);
  if (account.data === undefined) return <Waiting on={account} />;
  if (account.data === null) return <Empty>There is no account #{accountId} that this key may see.</Empty>;
  return <Page account={account.data} />;
}

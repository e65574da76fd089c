import type { ReactNode } from 'react';
import { linkTo, useRoute } from '../shell/route.js';
import { WithSideNav } from '../ui/layout.js';
import { Empty } from '../ui/states.js';
import { AllAccountsPage } from './all-accounts-page.js';
import { AuditPage } from './audit-page.js';
import { CommissionPage } from './commission-page.js';
import { MarketsPage } from './markets-page.js';
import { ReconciliationPage } from './reconciliation-page.js';
import { TrialBalancePage } from './trial-balance-page.js';
import { UsersPage } from './users-page.js';
import { WithdrawalsPage } from './withdrawals-page.js';

const PAGES = [
  { path: 'reconciliation', title: 'Reconciliation', Page: ReconciliationPage },
  { path: 'withdrawals', title: 'Withdrawals', Page: WithdrawalsPage },
  { path: 'users', title: 'Users', Page: UsersPage },
  { path: 'accounts', title: 'All accounts', Page: AllAccountsPage },
  { path: 'markets', title: 'Markets and rates', Page: MarketsPage },
  { path: 'commission', title: 'Commission', Page: CommissionPage },
  { path: 'trial-balance', title: 'Trial balance', Page: TrialBalancePage },
  { path: 'audit', title: 'Audit log', Page: AuditPage },
];

export function AdminPage(): ReactNode {
  const [, current = 'reconciliation'] = useRoute().path;
  const Page = PAGES.find(({ path }) => path === current)?.Page;
  const links = PAGES.map(({ path, title }) => ({ href: linkTo(`admin/${path}`), title, isCurrent: path === current }));
  return <WithSideNav links={links}>{Page ? <Page /> : <Empty>There is no such page.</Empty>}</WithSideNav>;
}

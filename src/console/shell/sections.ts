import { type ComponentType, lazy } from 'react';
import { AccountsPage } from '../funds/accounts-page.js';
import { AdminPage } from '../admin/admin-page.js';
import { BacktestPage } from '../backtest/backtest-page.js';
import type { Scope } from '../generated/operations.js';
import { TradePage } from '../trade/trade-page.js';

interface Section {
  readonly path: string;
  readonly title: string;
  readonly scope?: Scope;
  readonly Page: ComponentType;
}

export const SECTIONS: readonly Section[] = [
  { path: 'trade', title: 'Trade', Page: TradePage },
  { path: 'accounts', title: 'Accounts', scope: 'READ', Page: AccountsPage },
  { path: 'admin', title: 'Admin', scope: 'ADMIN', Page: AdminPage },
  { path: 'backtest', title: 'Backtest', scope: 'READ', Page: BacktestPage },
  { path: 'graphiql', title: 'GraphiQL', Page: lazy(() => import('../explorer/explorer-page.js')) },
];

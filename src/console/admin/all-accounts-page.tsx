import type { ReactNode } from 'react';
import { AccountLink, isExchanges } from '../funds/account-name.js';
import { type Pages, usePages } from '../data/hooks.js';
import { type AccountLineFragment, AllAccountsDocument } from '../generated/operations.js';
import { linkTo } from '../shell/route.js';
import { Badge, Page, Panel } from '../ui/layout.js';
import { Table } from '../ui/table.js';
import { AdminControls, AdminFunds } from './account-forms.js';
import { useSearch } from './search.js';

export function AllAccountsPage(): ReactNode {
  const [search, searchBox] = useSearch('Search accounts');
  const accounts = usePages(AllAccountsDocument, { search }, (data) => data.accounts);
  return (
    <Page title="All accounts" about="The first two are the exchange's own.">
      <Panel title="Oldest first" actions={searchBox}>
        <Accounts rows={accounts} empty="No account matches." />
      </Panel>
    </Page>
  );
}

export function Accounts({ rows, empty }: { rows: Pages<AccountLineFragment>; empty: string }): ReactNode {
  return (
    <Table
      label="Accounts"
      rows={rows}
      keyOf={({ id }) => id}
      empty={empty}
      columns={[
        { title: 'Account', cell: (account) => <AccountLink account={account} /> },
        { title: 'Owner', cell: ({ owner }) => <a href={linkTo(`admin/users/${owner.id}`)}>{owner.name}</a> },
        { title: 'Tier', cell: ({ tier }) => tier },
        {
          title: 'Status',
          cell: ({ frozen }) => (frozen ? <Badge tone="bad">Frozen</Badge> : <Badge tone="good">Active</Badge>),
        },
        {
          title: 'Actions',
          look: 'buttons',
          cell: (account) => (
            <>
              <AdminFunds account={account} />
              {!isExchanges(account) && <AdminControls account={account} />}
            </>
          ),
        },
      ]}
    />
  );
}

import type { ReactNode } from 'react';
import { AdminFunds } from '../admin/account-forms.js';
import { type Pages, partOf, useAnswer } from '../data/hooks.js';
import { money } from '../format/figures.js';
import { type HoldingFragment, PastBalancesDocument, TotalsDocument } from '../generated/operations.js';
import { linkTo } from '../shell/route.js';
import { useSession } from '../shell/session.js';
import { Page, Panel } from '../ui/layout.js';
import { useMoment } from '../ui/period.js';
import { Empty } from '../ui/states.js';
import { given, Table } from '../ui/table.js';
import { AboutAccount } from './account-name.js';
import { FundsActions, OpenAccount } from './funds-forms.js';
import type { AccountState } from './use-balances.js';

export function BalancesPage({ account }: { account: AccountState }): ReactNode {
  const { user, accounts, may, isBoundToAccounts } = useSession();
  const isOwn = account.owner.id === user?.id;
  const showsTotals = isOwn && accounts.length > 1;
  const totals = partOf(useAnswer(TotalsDocument, showsTotals ? {} : null), ({ viewer }) => viewer.totals);
  return (
    <Page
      title="Balances"
      about={<AboutAccount account={account} />}
      actions={
        <>
          {isOwn && may('TRANSFER') && !isBoundToAccounts && <OpenAccount />}
          {may('ADMIN') && <AdminFunds account={account} />}
          <FundsActions account={account} />
        </>
      }
    >
      <Panel title="This account" className="streamed even-columns">
        <Holdings label="Balances" rows={given(account.balances)} accountId={account.id} />
      </Panel>
      {showsTotals && (
        <Panel title="All your accounts" className="streamed even-columns">
          <Holdings label="Totals" rows={totals} />
        </Panel>
      )}
      <PastBalances accountId={account.id} />
    </Page>
  );
}

export function Holdings({
  label,
  rows,
  accountId,
}: {
  label: string;
  rows: Pages<HoldingFragment>;
  accountId?: string;
}): ReactNode {
  return (
    <Table
      label={label}
      rows={rows}
      keyOf={({ asset }) => asset.code}
      empty="Nothing has been paid in yet."
      columns={[
        {
          title: 'Asset',
          cell: ({ asset: { code } }) =>
            accountId ? (
              <a href={linkTo('accounts/statement', { account: accountId, asset: code })} title="Statement">
                {code}
              </a>
            ) : (
              code
            ),
        },
        { title: 'Available', figure: ({ available, asset }) => money(available, asset) },
        { title: 'Held', figure: ({ held, asset }) => money(held, asset) },
        { title: 'Total', figure: ({ total, asset }) => money(total, asset) },
      ]}
    />
  );
}

function PastBalances({ accountId }: { accountId: string }): ReactNode {
  const [at, field] = useMoment();
  const answer = useAnswer(PastBalancesDocument, at === null ? null : { accountId, at });
  return (
    <Panel title="At a past time" actions={field}>
      {at === null ? (
        <Empty>Choose a time to see what the ledger showed then.</Empty>
      ) : (
        <Table
          label="Past balances"
          rows={partOf(answer, ({ account }) => account?.balancesAt ?? [])}
          keyOf={({ asset }) => asset.code}
          empty="Nothing had been posted by then."
          columns={[
            { title: 'Asset', cell: ({ asset }) => asset.code },
            { title: 'Balance', figure: ({ amount, asset }) => money(amount, asset) },
          ]}
        />
      )}
    </Panel>
  );
}

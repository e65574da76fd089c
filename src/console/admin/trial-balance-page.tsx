import type { ReactNode } from 'react';
import { AccountLink } from '../funds/account-name.js';
import { partOf, useAnswer, usePages } from '../data/hooks.js';
import { figure, isZero, money, subtract } from '../format/figures.js';
import { TrialLinesDocument, TrialTotalsDocument } from '../generated/operations.js';
import { ExportButton } from '../ui/action-button.js';
import { Page, Panel } from '../ui/layout.js';
import { useMoment } from '../ui/period.js';
import { Table } from '../ui/table.js';

export function TrialBalancePage(): ReactNode {
  const [at, field] = useMoment();
  const totals = useAnswer(TrialTotalsDocument, { at });
  const lines = usePages(TrialLinesDocument, { at }, ({ trialBalance }) => trialBalance.lines);
  const point = totals.data && <small>Up to command {figure(totals.data.trialBalance.sequence)}</small>;
  return (
    <Page
      title="Trial balance"
      about="What the exchange owes is a credit."
      actions={<ExportButton file="trial-balance.csv" of={{ at }} />}
    >
      <div className="filters">{field}</div>
      <Panel title="Totals" actions={point}>
        <Table
          label="Totals"
          rows={partOf(totals, ({ trialBalance }) => trialBalance.totals)}
          keyOf={({ asset }) => asset.code}
          markOf={({ debit, credit }) => (isZero(subtract(credit, debit)) ? undefined : 'bad')}
          empty="Nothing had been posted."
          columns={[
            { title: 'Asset', cell: ({ asset }) => asset.code },
            { title: 'Debit', figure: ({ debit, asset }) => money(debit, asset) },
            { title: 'Credit', figure: ({ credit, asset }) => money(credit, asset) },
            { title: 'Difference', figure: ({ debit, credit, asset }) => money(subtract(credit, debit), asset) },
          ]}
        />
      </Panel>
      <Panel title="By account">
        <Table
          label="Balances"
          rows={lines}
          keyOf={({ account, asset }) => `${account.id} ${asset.code}`}
          empty="Nothing had been posted."
          columns={[
            { title: 'Account', cell: ({ account }) => <AccountLink account={account} /> },
            { title: 'Owner', cell: ({ account }) => account.owner.name },
            { title: 'Asset', cell: ({ asset }) => asset.code },
            { title: 'Debit', figure: ({ debit, asset }) => (isZero(debit) ? '' : money(debit, asset)) },
            { title: 'Credit', figure: ({ credit, asset }) => (isZero(credit) ? '' : money(credit, asset)) },
          ]}
        />
      </Panel>
    </Page>
  );
}

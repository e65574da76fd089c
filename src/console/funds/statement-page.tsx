import type { ReactNode } from 'react';
import { usePages } from '../data/hooks.js';
import { money, signed, subtract } from '../format/figures.js';
import { StatementDocument } from '../generated/operations.js';
import { linkTo, useRoute } from '../shell/route.js';
import { ExportButton } from '../ui/action-button.js';
import { Select } from '../ui/fields.js';
import { Facts, Page, Panel } from '../ui/layout.js';
import { usePeriod } from '../ui/period.js';
import { Empty } from '../ui/states.js';
import { AboutAccount } from './account-name.js';
import { Entries } from './entries.js';
import type { AccountState } from './use-balances.js';

export function StatementPage({ account }: { account: AccountState }): ReactNode {
  const { parameters } = useRoute();
  const [period, periodFields] = usePeriod();
  const held = account.balances.map(({ asset }) => asset.code);
  const asset = parameters.get('asset') ?? held[0];
  if (asset === undefined) {
    return (
      <Page title="Statement" about={<AboutAccount account={account} />}>
        <Empty>Nothing has been posted to this account yet.</Empty>
      </Page>
    );
  }
  const subject = { accountId: account.id, asset, ...period };
  return (
    <Page
      title="Statement"
      about={<AboutAccount account={account} />}
      actions={<ExportButton file="statement.csv" of={subject} />}
    >
      <div className="filters">
        <Select
          label="Asset"
          options={[...new Set([...held, asset])].map((code) => [code, code])}
          value={asset}
          onChange={({ target }) =>
            (location.hash = linkTo('accounts/statement', { account: parameters.get('account'), asset: target.value }))
          }
        />
        {periodFields}
      </div>
      <Statement {...subject} />
    </Page>
  );
}

function Statement(subject: { accountId: string; asset: string; from: string | null; to: string | null }): ReactNode {
  // The ledger is posted a moment after the live balances change, so no stream says when to look again.
  const entries = usePages(StatementDocument, subject, ({ account }) => account?.statement?.entries, { everyMs: 5000 });
  const statement = entries.firstAnswer?.account?.statement;
  const inAsset = (amount: string): string => `${money(amount, statement?.asset)} ${subject.asset}`;
  return (
    <>
      {statement && (
        <Facts
          look="tiles"
          of={{
            'Opening balance': inAsset(statement.openingBalance),
            Change:
              signed(money(subtract(statement.closingBalance, statement.openingBalance), statement.asset)) +
              ` ${subject.asset}`,
            'Closing balance': inAsset(statement.closingBalance),
          }}
        />
      )}
      <Panel title="Entries, oldest first">
        <Entries rows={entries} />
      </Panel>
    </>
  );
}

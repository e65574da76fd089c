import { type ReactNode, useState } from 'react';
import { AccountLink } from '../funds/account-name.js';
import { Entries } from '../funds/entries.js';
import { type Pages, usePages } from '../data/hooks.js';
import { money, signed, subtract } from '../format/figures.js';
import { wordsOf } from '../format/words.js';
import {
  type EntryLineFragment,
  type FindingFragment,
  LatestEntriesDocument,
  StatementDocument,
} from '../generated/operations.js';
import { linkTo } from '../shell/route.js';
import { Dialog } from '../ui/dialog.js';
import { Facts, Panel } from '../ui/layout.js';
import { Table } from '../ui/table.js';

interface Holding {
  readonly accountId: string;
  readonly asset: string;
}

export function Discrepancies({ rows }: { rows: Pages<FindingFragment> }): ReactNode {
  const [chosen, setChosen] = useState<FindingFragment | null>(null);
  return (
    <Panel title="Discrepancies">
      <Table
        label="Discrepancies"
        rows={rows}
        keyOf={(_, index) => String(index)}
        empty="None."
        columns={[
          { title: 'Check', cell: ({ kind }) => wordsOf(kind) },
          { title: 'What is wrong', look: 'wrap', cell: ({ message }) => message },
          { title: 'Expected', figure: ({ expected, asset }) => money(expected, asset) },
          { title: 'Found', figure: ({ actual, asset }) => money(actual, asset), tone: () => 'down' },
          { title: 'Asset', cell: ({ asset }) => asset?.code },
          {
            title: 'Actions',
            look: 'buttons',
            cell: (finding) =>
              finding.account && finding.asset ? (
                <button onClick={() => setChosen(finding)}>Show entries</button>
              ) : (
                finding.asset != null && <a href={linkTo('admin/trial-balance')}>Trial balance</a>
              ),
          },
        ]}
      />
      {chosen && <DrillDown finding={chosen} onClose={() => setChosen(null)} />}
    </Panel>
  );
}

function DrillDown({ finding, onClose }: { finding: FindingFragment; onClose: () => void }): ReactNode {
  const { kind, message, account, asset, expected, actual, firstEntry, journalSequence } = finding;
  if (!account || !asset) return null;
  const holding = { accountId: account.id, asset: asset.code };
  return (
    <Dialog title={`${wordsOf(kind)}: ${asset.code} in account #${account.id}`} isWide onClose={onClose}>
      <div className="drill-down">
        <p className="refusal">{message}</p>
        <Facts
          look="strip"
          of={{
            Account: <AccountLink account={account} />,
            Expected: money(expected, asset),
            Found: money(actual, asset),
            Difference: expected && actual && signed(money(subtract(actual, expected), asset)),
            'First command at fault': journalSequence,
          }}
        />
        {firstEntry ? (
          <EntriesFrom holding={holding} first={firstEntry} />
        ) : (
          <LatestEntries holding={holding} command={journalSequence} />
        )}
      </div>
    </Dialog>
  );
}

function EntriesFrom({
  holding,
  first,
}: {
  holding: Holding;
  first: Pick<EntryLineFragment, 'id' | 'occurredAt'>;
}): ReactNode {
  const entries = usePages(
    StatementDocument,
    { ...holding, from: first.occurredAt },
    ({ account }) => account?.statement?.entries,
  );
  const statement = entries.firstAnswer?.account?.statement;
  const before = statement && <small>Balance before these: {money(statement.openingBalance, statement.asset)}</small>;
  return (
    <Panel title="Entries from the fault onward" actions={before}>
      <Entries rows={entries} isAtFault={({ id }) => id === first.id} />
    </Panel>
  );
}

/** For a fault that no entry stands for, such as a missing one or a wrong stored balance. */
function LatestEntries({ holding, command }: { holding: Holding; command: number | null | undefined }): ReactNode {
  const entries = usePages(LatestEntriesDocument, holding, ({ account }) => account?.ledgerEntries);
  return (
    <Panel title="Entries, newest first">
      <Entries rows={entries} isAtFault={({ id }) => id.startsWith(`${command}-`)} />
    </Panel>
  );
}

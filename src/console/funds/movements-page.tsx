import { type ReactNode, useState } from 'react';
import { usePages } from '../data/hooks.js';
import { money, signed, toneOf } from '../format/figures.js';
import { dateTimeOf } from '../format/time.js';
import { accountLabel, wordsOf } from '../format/words.js';
import { type MovementKind, type MovementLineFragment, MovementsDocument } from '../generated/operations.js';
import { Choice } from '../ui/fields.js';
import { Badge, Page, Panel } from '../ui/layout.js';
import { Table } from '../ui/table.js';
import { AboutAccount } from './account-name.js';
import { FundsActions } from './funds-forms.js';
import type { AccountState } from './use-balances.js';

const KINDS = [
  ['', 'All'],
  ['DEPOSIT', 'Deposits'],
  ['WITHDRAWAL', 'Withdrawals'],
  ['TRANSFER', 'Transfers'],
  ['ADJUSTMENT', 'Adjustments'],
] as const;
const STATUS_TONES = { PENDING: 'warn', COMPLETED: 'good', REJECTED: 'bad' } as const;

export function MovementsPage({ account }: { account: AccountState }): ReactNode {
  const [kind, setKind] = useState<MovementKind | ''>('');
  const movements = usePages(
    MovementsDocument,
    { accountId: account.id, kind: kind || null },
    (data) => data.account?.movements,
  );
  const isOut = (movement: MovementLineFragment): boolean => movement.fromAccountId === account.id;
  const change = (movement: MovementLineFragment): string => (isOut(movement) ? '-' : '') + movement.amount;
  return (
    <Page title="Movements" about={<AboutAccount account={account} />} actions={<FundsActions account={account} />}>
      <Panel title="Newest first" actions={<Choice label="Kind" options={KINDS} value={kind} onChange={setKind} />}>
        <Table
          label="Movements"
          rows={movements}
          keyOf={({ id }) => id}
          empty="No such movements."
          columns={[
            { title: 'Time (UTC)', cell: ({ createdAt }) => dateTimeOf(createdAt) },
            { title: 'Kind', cell: (movement) => wordsOf(movement.kind) },
            {
              title: 'Amount',
              figure: (movement) => signed(money(change(movement), movement.asset)),
              tone: (movement) => (movement.status === 'COMPLETED' ? toneOf(change(movement)) : undefined),
            },
            { title: 'Asset', cell: ({ asset }) => asset.code },
            { title: 'Other account', cell: (movement) => partyOf(movement, isOut(movement) ? 'to' : 'from') },
            { title: 'Status', cell: (movement) => <MovementStatus movement={movement} /> },
            {
              title: 'Note',
              look: 'wrap',
              cell: ({ destination, reason }) => [destination, reason].filter(Boolean).join(' · '),
            },
          ]}
        />
      </Panel>
    </Page>
  );
}

export function MovementStatus({ movement: { status } }: { movement: MovementLineFragment }): ReactNode {
  return <Badge tone={STATUS_TONES[status]}>{wordsOf(status)}</Badge>;
}

export function partyOf(movement: MovementLineFragment, end: 'from' | 'to'): string {
  const account = movement[`${end}Account`];
  return account ? accountLabel(account) : `#${movement[`${end}AccountId`]}`;
}

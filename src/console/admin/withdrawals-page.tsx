import { type ReactNode, useState } from 'react';
import { AccountLink } from '../funds/account-name.js';
import { MovementStatus, partyOf } from '../funds/movements-page.js';
import { accepted } from '../data/failure.js';
import { usePages } from '../data/hooks.js';
import { money } from '../format/figures.js';
import { dateTimeOf } from '../format/time.js';
import {
  ApproveWithdrawalDocument,
  type MovementLineFragment,
  type MovementStatus as Status,
  RejectWithdrawalDocument,
  WithdrawalsDocument,
} from '../generated/operations.js';
import { Choice, Field } from '../ui/fields.js';
import { FormButton } from '../ui/form-button.js';
import { Facts, Page, Panel } from '../ui/layout.js';
import { Table } from '../ui/table.js';

const STATUSES = [
  ['PENDING', 'Pending'],
  ['COMPLETED', 'Completed'],
  ['REJECTED', 'Rejected'],
  ['', 'All'],
] as const;
const DECISIONS = {
  Approve: { operation: ApproveWithdrawalDocument, done: 'approved', look: 'primary' },
  Reject: { operation: RejectWithdrawalDocument, done: 'rejected', look: 'danger' },
} as const;

export function WithdrawalsPage(): ReactNode {
  const [status, setStatus] = useState<Status | ''>('PENDING');
  const rows = usePages(WithdrawalsDocument, { status: status || null }, ({ withdrawals }) => withdrawals, {
    everyMs: 5000,
  });
  return (
    <Page title="Withdrawals" about="The funds are held until you approve or reject.">
      <Panel
        title="Newest first"
        actions={<Choice label="Status" options={STATUSES} value={status} onChange={setStatus} />}
      >
        <Table
          label="Withdrawals"
          rows={rows}
          keyOf={({ id }) => id}
          empty={status === 'PENDING' ? 'Nothing is waiting for approval.' : 'No such withdrawals.'}
          columns={[
            { title: 'Requested (UTC)', cell: ({ createdAt }) => dateTimeOf(createdAt) },
            { title: 'User', cell: ({ fromAccount }) => fromAccount?.owner.name },
            { title: 'Account', cell: ({ fromAccount }) => fromAccount && <AccountLink account={fromAccount} /> },
            { title: 'Amount', figure: ({ amount, asset }) => money(amount, asset) },
            { title: 'Asset', cell: ({ asset }) => asset.code },
            { title: 'Pay to', look: 'wrap', cell: ({ destination }) => destination },
            {
              title: 'Status',
              cell: (movement) => (
                <>
                  <MovementStatus movement={movement} /> {movement.reason}
                </>
              ),
            },
            {
              title: 'Actions',
              look: 'buttons',
              cell: (movement) =>
                movement.status === 'PENDING' && (
                  <>
                    <Decide decision="Approve" movement={movement} />
                    <Decide decision="Reject" movement={movement} />
                  </>
                ),
            },
          ]}
        />
      </Panel>
    </Page>
  );
}

function Decide({
  decision,
  movement,
}: {
  decision: keyof typeof DECISIONS;
  movement: MovementLineFragment;
}): ReactNode {
  const { operation, done, look } = DECISIONS[decision];
  const { id, amount, asset, destination } = movement;
  return (
    <FormButton
      label={decision}
      title={`${decision} withdrawal ${id}`}
      look={look}
      onSubmit={async ({ values, api }) => {
        accepted((await api.request(operation, { input: { id, reason: values.optionalText('reason') } })).decision);
        return `Withdrawal ${id} is ${done}.`;
      }}
    >
      <Facts
        of={{
          Amount: <strong>{`${money(amount, asset)} ${asset.code}`}</strong>,
          From: partyOf(movement, 'from'),
          'Pay to': destination,
        }}
      />
      <Field name="reason" label="Reason" maxLength={500} hint="Optional. The account's owner sees it." />
    </FormButton>
  );
}

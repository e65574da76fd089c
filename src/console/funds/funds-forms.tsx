import { type ReactNode, useState } from 'react';
import { accepted } from '../data/failure.js';
import { figure, money } from '../format/figures.js';
import { accountLabel } from '../format/words.js';
import { OpenAccountDocument, RequestWithdrawalDocument, TransferDocument } from '../generated/operations.js';
import { useSession } from '../shell/session.js';
import { DecimalField, Field, Select } from '../ui/fields.js';
import { FormButton } from '../ui/form-button.js';
import { isExchanges } from './account-name.js';
import type { AccountState } from './use-balances.js';

export function OpenAccount({ userId }: { userId?: string }): ReactNode {
  return (
    <FormButton
      label="Open an account"
      onSubmit={async ({ values, api }) => {
        const input = { name: values.text('name'), userId };
        const { account } = accepted((await api.request(OpenAccountDocument, { input })).openAccount);
        return account && `Opened ${accountLabel(account)}.`;
      }}
    >
      <Field name="name" label="Name" required maxLength={100} />
    </FormButton>
  );
}

export function FundsActions({ account }: { account: AccountState }): ReactNode {
  if (!useSession().may('TRANSFER') || isExchanges(account) || account.balances.length === 0) return null;
  return (
    <>
      <FormButton
        label="Withdraw"
        title={`Withdraw from ${accountLabel(account)}`}
        submitLabel="Request withdrawal"
        onSubmit={async ({ values, api, idempotencyKey }) => {
          const funds = { asset: values.text('asset'), amount: values.decimal('amount') };
          const input = {
            accountId: account.id,
            ...funds,
            destination: values.optionalText('destination'),
            idempotencyKey,
          };
          accepted((await api.request(RequestWithdrawalDocument, { input })).requestWithdrawal);
          return `${figure(funds.amount)} ${funds.asset} is held until an admin decides.`;
        }}
      >
        <Amount account={account} />
        <Field
          name="destination"
          label="Pay to"
          maxLength={500}
          hint="A bank account or an address, for the admin to read."
        />
      </FormButton>
      <FormButton
        label="Transfer"
        title={`Transfer from ${accountLabel(account)}`}
        look="primary"
        onSubmit={async ({ values, api, idempotencyKey }) => {
          const funds = { asset: values.text('asset'), amount: values.decimal('amount') };
          const toAccountId = values.text('toAccountId').replace(/^#/, '');
          const input = { fromAccountId: account.id, toAccountId, ...funds, idempotencyKey };
          accepted((await api.request(TransferDocument, { input })).transfer);
          return `Moved ${figure(funds.amount)} ${funds.asset} to account #${toAccountId}.`;
        }}
      >
        <Recipient fromAccountId={account.id} />
        <Amount account={account} />
      </FormButton>
    </>
  );
}

function Amount({ account: { balances } }: { account: AccountState }): ReactNode {
  const [code, setCode] = useState(balances[0]?.asset.code);
  const balance = balances.find(({ asset }) => asset.code === code);
  const options = balances.map(({ asset }) => [asset.code, asset.code] as const);
  return (
    <>
      <Select
        name="asset"
        label="Asset"
        options={options}
        value={code}
        onChange={({ target }) => setCode(target.value)}
      />
      <DecimalField
        name="amount"
        label="Amount"
        unit={code}
        required
        hint={`Available: ${money(balance?.available, balance?.asset)} ${code}`}
      />
    </>
  );
}

function Recipient({ fromAccountId }: { fromAccountId: string }): ReactNode {
  const others = useSession().accounts.filter(({ id }) => id !== fromAccountId);
  const [id, setId] = useState(others[0]?.id ?? '');
  const options = [
    ...others.map((each) => [each.id, accountLabel(each)] as const),
    ['', "Someone else's account"] as const,
  ];
  return (
    <>
      <Select
        name={id && 'toAccountId'}
        label="To"
        options={options}
        value={id}
        onChange={({ target }) => setId(target.value)}
      />
      {id === '' && (
        <Field
          name="toAccountId"
          label="Account number"
          inputMode="numeric"
          required
          hint="A transfer is immediate, and you cannot take it back."
        />
      )}
    </>
  );
}

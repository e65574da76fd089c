import type { ReactNode } from 'react';
import { accepted } from '../data/failure.js';
import { useAnswer } from '../data/hooks.js';
import { figure, signed } from '../format/figures.js';
import { accountLabel } from '../format/words.js';
import { isExchanges } from '../funds/account-name.js';
import {
  type AccountLineFragment,
  AdjustBalanceDocument,
  AssetsDocument,
  DepositDocument,
  FreezeDocument,
  SetTierDocument,
  UnfreezeDocument,
} from '../generated/operations.js';
import { DecimalField, Field, Select } from '../ui/fields.js';
import { FormButton } from '../ui/form-button.js';

export function AdminFunds({ account }: { account: AccountLineFragment }): ReactNode {
  const [accountId, name] = [account.id, accountLabel(account)];
  return (
    <>
      {!isExchanges(account) && (
        <FormButton
          label="Deposit"
          title={`Deposit to ${name}`}
          onSubmit={async ({ values, api, idempotencyKey }) => {
            const input = { accountId, asset: values.text('asset'), amount: values.decimal('amount'), idempotencyKey };
            accepted((await api.request(DepositDocument, { input })).deposit);
            return `Deposited ${figure(input.amount)} ${input.asset} to ${name}.`;
          }}
        >
          <AssetSelect name="asset" label="Asset" />
          <DecimalField name="amount" label="Amount" required />
        </FormButton>
      )}
      <FormButton
        label="Adjust"
        title={`Adjust ${name}`}
        submitLabel="Post the adjustment"
        onSubmit={async ({ values, api, idempotencyKey }) => {
          const input = {
            accountId,
            counterAccountId: values.optionalText('counterAccountId'),
            asset: values.text('asset'),
            amount: values.decimal('amount'),
            reason: values.text('reason'),
            idempotencyKey,
          };
          accepted((await api.request(AdjustBalanceDocument, { input })).adjustBalance);
          return `Adjusted ${name} by ${signed(figure(input.amount))} ${input.asset}.`;
        }}
      >
        <AssetSelect name="asset" label="Asset" />
        <DecimalField
          name="amount"
          label="Amount"
          inputMode="text"
          required
          hint="Negative to take from the account."
        />
        <Field name="reason" label="Reason" required maxLength={500} hint="The account's owner sees it." />
        <Field
          name="counterAccountId"
          label="Other side"
          inputMode="numeric"
          hint="An account number. The exchange's external account, if left empty."
        />
      </FormButton>
    </>
  );
}

export function AdminControls({ account }: { account: AccountLineFragment }): ReactNode {
  const [accountId, name] = [account.id, accountLabel(account)];
  const verb = account.frozen ? 'Unfreeze' : 'Freeze';
  return (
    <>
      <FormButton
        label="Set tier"
        title={`Commission tier of ${name}`}
        onSubmit={async ({ values, api }) => {
          const input = { accountId, tier: values.optionalText('tier') };
          accepted((await api.request(SetTierDocument, { input })).setAccountTier);
          return `${name} pays ${input.tier ? `the rates of tier ${input.tier}` : 'the ordinary rates'} on new orders.`;
        }}
      >
        <Field name="tier" label="Tier" defaultValue={account.tier ?? ''} hint="Empty for the ordinary rates." />
      </FormButton>
      <FormButton
        key={verb}
        label={verb}
        title={`${verb} ${name}`}
        look={account.frozen ? undefined : 'danger'}
        onSubmit={async ({ api }) => {
          accepted(
            (await api.request(account.frozen ? UnfreezeDocument : FreezeDocument, { input: { accountId } })).change,
          );
          return `${name} is ${account.frozen ? 'active again' : 'frozen'}.`;
        }}
      >
        <p>
          {account.frozen
            ? 'It can trade and move funds again.'
            : 'Its open orders are cancelled, and nothing can leave it.'}
        </p>
      </FormButton>
    </>
  );
}

export function AssetSelect({ name, label }: { name: string; label: string }): ReactNode {
  const { data, error } = useAnswer(AssetsDocument, {});
  const options = data?.assets.map(({ code }) => [code, code] as const) ?? [];
  return <Select name={name} label={label} required options={[['', 'Choose…'], ...options]} hint={error?.message} />;
}

import type { ReactNode } from 'react';
import { accepted } from '../data/failure.js';
import { type Pages, usePages } from '../data/hooks.js';
import { dateTimeOf, instantOf } from '../format/time.js';
import { accountLabel, wordsOf } from '../format/words.js';
import {
  CreateKeyDocument,
  type KeyLineFragment,
  OwnKeysDocument,
  RevokeKeyDocument,
  type Scope,
} from '../generated/operations.js';
import { type AccountName, useSession } from '../shell/session.js';
import { Check, Field } from '../ui/fields.js';
import { FormButton } from '../ui/form-button.js';
import { Badge, Page, Panel } from '../ui/layout.js';
import { Secret } from '../ui/secret.js';
import { Table } from '../ui/table.js';

const SCOPES: Record<Scope, string> = {
  READ: 'accounts, orders and statements',
  TRADE: 'place, amend and cancel orders',
  TRANSFER: 'move and withdraw funds',
  SET_COMMISSIONS: 'on compact orders',
  ADMIN: 'everything, for any account',
};

export function KeysPage(): ReactNode {
  const keys = usePages(OwnKeysDocument, {}, ({ viewer }) => viewer.apiKeys);
  const { accounts } = useSession();
  return (
    <Page
      title="API keys"
      about="Give each program its own key, with no more than it needs."
      actions={<CreateKey accounts={accounts} />}
    >
      <Panel title="Your keys">
        <Keys rows={keys} />
      </Panel>
    </Page>
  );
}

export function Keys({ rows }: { rows: Pages<KeyLineFragment> }): ReactNode {
  return (
    <Table
      label="API keys"
      rows={rows}
      keyOf={({ id }) => id}
      empty="No keys."
      columns={[
        { title: 'Key', cell: accountLabel },
        { title: 'Scopes', cell: ({ scopes }) => scopes.map(wordsOf).join(', ') },
        { title: 'Accounts', cell: ({ accountIds }) => accountIds?.map((id) => `#${id}`).join(', ') ?? 'All' },
        { title: 'Made (UTC)', cell: ({ createdAt }) => dateTimeOf(createdAt) },
        { title: 'Expires (UTC)', cell: ({ expiresAt }) => (expiresAt ? dateTimeOf(expiresAt) : 'Never') },
        {
          title: 'Status',
          cell: (key) => <Badge tone={lapseOf(key) ? undefined : 'good'}>{lapseOf(key) ?? 'Working'}</Badge>,
        },
        { title: 'Actions', look: 'buttons', cell: (key) => !lapseOf(key) && <RevokeKey apiKey={key} /> },
      ]}
    />
  );
}

export function CreateKey({ userId, accounts }: { userId?: string; accounts: readonly AccountName[] }): ReactNode {
  const { may } = useSession();
  return (
    <FormButton
      label="Create a key"
      look="primary"
      onSubmit={async ({ values, api }) => {
        const accountIds = values.list('accountIds');
        const input = {
          userId,
          name: values.text('name'),
          scopes: values.list('scopes') as Scope[],
          accountIds: accountIds.length > 0 ? accountIds : null,
          expiresAt: instantOf(values.text('expiresAt')),
        };
        const { apiKey } = accepted((await api.request(CreateKeyDocument, { input })).createApiKey);
        return apiKey && <Secret apiKey={apiKey} />;
      }}
    >
      <Field name="name" label="Name" required maxLength={100} />
      <fieldset>
        <legend>Scopes</legend>
        {(Object.keys(SCOPES) as Scope[]).filter(may).map((scope) => (
          <Check
            key={scope}
            name="scopes"
            value={scope}
            label={wordsOf(scope)}
            hint={SCOPES[scope]}
            defaultChecked={scope === 'READ'}
          />
        ))}
      </fieldset>
      <fieldset>
        <legend>Only these accounts (all, if none is ticked)</legend>
        {accounts.map((account) => (
          <Check key={account.id} name="accountIds" value={account.id} label={accountLabel(account)} />
        ))}
      </fieldset>
      <Field name="expiresAt" label="Expires (UTC)" type="datetime-local" hint="Never, if left empty." />
    </FormButton>
  );
}

function RevokeKey({ apiKey: { id, name } }: { apiKey: KeyLineFragment }): ReactNode {
  return (
    <FormButton
      label="Revoke"
      title={`Revoke ${name}`}
      look="danger"
      onSubmit={async ({ api }) => {
        accepted((await api.request(RevokeKeyDocument, { id })).revokeApiKey);
        return `${name} is revoked.`;
      }}
    >
      <p>It stops working at once and for good. If you are signed in with it, you will be signed out.</p>
    </FormButton>
  );
}

function lapseOf({ revokedAt, expiresAt }: KeyLineFragment): string | null {
  if (revokedAt) return 'Revoked';
  return expiresAt && Date.parse(expiresAt) <= Date.now() ? 'Expired' : null;
}

import type { ReactNode } from 'react';
import { Holdings } from '../funds/balances-page.js';
import { OpenAccount } from '../funds/funds-forms.js';
import { CreateKey, Keys } from '../funds/keys.js';
import { accepted } from '../data/failure.js';
import { usePages } from '../data/hooks.js';
import { money } from '../format/figures.js';
import { accountLabel } from '../format/words.js';
import { CreateUserDocument, UserAccountsDocument, UserKeysDocument, UsersDocument } from '../generated/operations.js';
import { linkTo, useRoute } from '../shell/route.js';
import { Field } from '../ui/fields.js';
import { FormButton } from '../ui/form-button.js';
import { Page, Panel } from '../ui/layout.js';
import { Secret } from '../ui/secret.js';
import { Empty, Waiting } from '../ui/states.js';
import { given, Table } from '../ui/table.js';
import { Accounts } from './all-accounts-page.js';
import { useSearch } from './search.js';

export function UsersPage(): ReactNode {
  const [, , id] = useRoute().path;
  return id === undefined ? <UserList /> : <UserPage id={id} />;
}

function UserList(): ReactNode {
  const [search, searchBox] = useSearch('Search users');
  const users = usePages(UsersDocument, { search }, (data) => data.users);
  const assets = new Map(users.data?.flatMap(({ totals }) => totals.map(({ asset }) => [asset.code, asset])));
  return (
    <Page title="Users" about="Each user's totals are over all of their accounts." actions={<CreateUser />}>
      <Panel title="Oldest first" actions={searchBox}>
        <Table
          label="Users"
          rows={users}
          keyOf={({ id }) => id}
          empty="No user matches."
          columns={[
            { title: 'User', cell: (user) => <a href={linkTo(`admin/users/${user.id}`)}>{accountLabel(user)}</a> },
            ...[...assets.values()].map((asset) => ({
              title: asset.code,
              figure: ({ totals }: NonNullable<typeof users.data>[number]) =>
                money(totals.find((held) => held.asset.code === asset.code)?.total, asset),
            })),
          ]}
        />
      </Panel>
    </Page>
  );
}

function UserPage({ id }: { id: string }): ReactNode {
  const accounts = usePages(UserAccountsDocument, { id }, ({ user }) => user?.accounts);
  const keys = usePages(UserKeysDocument, { id }, ({ user }) => user?.apiKeys);
  if (!accounts.firstAnswer) return <Waiting on={accounts} />;
  const { user } = accounts.firstAnswer;
  if (!user) return <Empty>There is no user #{id}.</Empty>;
  return (
    <Page title={user.name} about={`User #${id}`}>
      <Panel title="Totals">
        <Holdings label="Totals" rows={given(user.totals)} />
      </Panel>
      <Panel title="Accounts" actions={<OpenAccount userId={id} />}>
        <Accounts rows={accounts} empty="No accounts." />
      </Panel>
      <Panel title="API keys" actions={<CreateKey userId={id} accounts={accounts.data ?? []} />}>
        <Keys rows={keys} />
      </Panel>
    </Page>
  );
}

function CreateUser(): ReactNode {
  return (
    <FormButton
      label="Create a user"
      look="primary"
      onSubmit={async ({ values, api }) => {
        const input = { name: values.text('name'), subject: values.optionalText('subject') };
        const { apiKey } = accepted((await api.request(CreateUserDocument, { input })).createUser);
        return apiKey && <Secret apiKey={apiKey} />;
      }}
    >
      <Field name="name" label="Name" required maxLength={100} hint="The user gets one account and one key." />
      <Field name="subject" label="Token subject" hint="Optional: the sub claim of the tokens that sign them in." />
    </FormButton>
  );
}

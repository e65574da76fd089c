import { createContext, type ReactNode, use, useState } from 'react';
import { useAllPages, usePages } from '../data/hooks.js';
import { type Scope, SessionDocument } from '../generated/operations.js';
import { Waiting } from '../ui/states.js';

const STORED_ACCOUNT = 'evenbook.account';

export interface AccountName {
  readonly id: string;
  readonly name: string;
}

export interface Session {
  /** Null when nobody is signed in. */
  readonly user: { readonly id: string; readonly name: string } | null;
  readonly accounts: readonly AccountName[];
  /** The one chosen in the switcher. */
  readonly account: AccountName | undefined;
  readonly chooseAccount: (id: string) => void;
  /** The server decides. This only keeps pages and buttons that would be refused out of sight. */
  readonly may: (scope: Scope) => boolean;
  readonly isBoundToAccounts: boolean;
}

const SessionContext = createContext<Session>({
  user: null,
  accounts: [],
  account: undefined,
  chooseAccount() {},
  may: () => false,
  isBoundToAccounts: false,
});

export function useSession(): Session {
  return use(SessionContext);
}

export function SignedIn({ children }: { children: ReactNode }): ReactNode {
  const pages = useAllPages(usePages(SessionDocument, {}, ({ viewer }) => viewer.accounts));
  const [chosenId, setChosenId] = useState(sessionStorage.getItem(STORED_ACCOUNT));
  const { data: accounts, firstAnswer } = pages;
  if (!accounts || !firstAnswer) return <Waiting on={pages} />;

  const { viewer, permissions } = firstAnswer;
  const session: Session = {
    user: viewer,
    accounts,
    account: accounts.find(({ id }) => id === chosenId) ?? accounts[0],
    chooseAccount(id) {
      sessionStorage.setItem(STORED_ACCOUNT, id);
      setChosenId(id);
    },
    may: (scope) => permissions.scopes.includes('ADMIN') || permissions.scopes.includes(scope),
    isBoundToAccounts: permissions.accountIds != null,
  };
  return <SessionContext value={session}>{children}</SessionContext>;
}

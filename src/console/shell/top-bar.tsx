import type { ReactNode } from 'react';
import { useConnection } from '../data/hooks.js';
import { useStore } from '../data/store.js';
import { accountLabel, wordsOf } from '../format/words.js';
import logo from '../logo.svg';
import { signIn } from './credentials.js';
import { linkTo, useRoute } from './route.js';
import { SECTIONS } from './sections.js';
import { useSession } from './session.js';
import { SignInButton } from './sign-in.js';
import { chooseTheme, theme } from './theme.js';

export function TopBar({ section }: { section: string }): ReactNode {
  const { user, may } = useSession();
  const link = useStore(useConnection().link);
  return (
    <header className="top-bar">
      <a className="brand" href="#/">
        <img src={logo} alt="" width={22} height={22} />
        <span>Evenbook</span>
      </a>
      <nav aria-label="Sections">
        {SECTIONS.filter(({ scope }) => !scope || may(scope)).map(({ path, title }) => (
          <a key={path} href={linkTo(path)} aria-current={path === section ? 'page' : undefined}>
            {title}
          </a>
        ))}
      </nav>
      <span className={`link-state ${link}`} role="status" aria-label="Connection">
        <span>{wordsOf(link)}</span>
      </span>
      <AccountSwitcher />
      <ThemeSwitch />
      {user && <span className="user">{user.name}</span>}
      {user ? <button onClick={() => signIn(null)}>Sign out</button> : <SignInButton />}
    </header>
  );
}

function AccountSwitcher(): ReactNode {
  const { accounts, account, chooseAccount } = useSession();
  const { path, parameters } = useRoute();
  if (!account) return null;

  function choose(id: string): void {
    chooseAccount(id);
    // An account named in the address would otherwise stay on show.
    if (parameters.has('account')) location.hash = linkTo(path.join('/'));
  }
  return (
    <select aria-label="Account" value={account.id} onChange={({ target }) => choose(target.value)}>
      {accounts.map((each) => (
        <option key={each.id} value={each.id}>
          {accountLabel(each)}
        </option>
      ))}
    </select>
  );
}

function ThemeSwitch(): ReactNode {
  const other = useStore(theme) === 'dark' ? 'light' : 'dark';
  const label = `Use the ${other} theme`;
  return (
    <button className="icon" aria-label={label} title={label} onClick={() => chooseTheme(other)}>
      <svg viewBox="0 0 16 16" width={16} height={16} aria-hidden>
        <circle cx={8} cy={8} r={6.25} fill="none" stroke="currentColor" strokeWidth={1.5} />
        <path d="M8 2a6 6 0 0 1 0 12z" fill="currentColor" />
      </svg>
    </button>
  );
}

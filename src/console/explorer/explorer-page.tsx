import { GraphiQL } from 'graphiql';
import 'graphiql/style.css';
import { type ReactNode, useMemo } from 'react';
import { useAnswer, useConnection } from '../data/hooks.js';
import { useStore } from '../data/store.js';
import { MarketsDocument } from '../generated/operations.js';
import { useTitle } from '../shell/route.js';
import { useSession } from '../shell/session.js';
import { theme } from '../shell/theme.js';
import { Waiting } from '../ui/states.js';
import { examplesFor } from './examples.js';
import './explorer.css';
import { fetcherFor } from './fetcher.js';

export default function ExplorerPage(): ReactNode {
  const connection = useConnection();
  const { user, account, may } = useSession();
  const markets = useAnswer(MarketsDocument, {});
  const fetcher = useMemo(() => fetcherFor(connection), [connection]);
  const storage = useMemo(() => storageOf(user?.id), [user?.id]);
  const themeName = useStore(theme);
  useTitle('GraphiQL');
  if (!markets.data) return <Waiting on={markets} />;
  return (
    <GraphiQL
      fetcher={fetcher}
      storage={storage}
      forcedTheme={themeName}
      isHeadersEditorEnabled={false}
      defaultTabs={examplesFor(markets.data.markets[0]?.symbol ?? 'BTC-USD', account?.id, may('ADMIN'))}
    />
  );
}

/** Each user has their own tabs and history, which end with the browser's tab as the key does. */
function storageOf(userId = 'public'): Pick<Storage, 'getItem' | 'setItem' | 'removeItem' | 'clear' | 'length'> {
  const prefix = `evenbook.explorer.${userId}.`;
  const keys = (): string[] => Object.keys(sessionStorage).filter((key) => key.startsWith(prefix));
  return {
    getItem: (key) => sessionStorage.getItem(prefix + key),
    setItem: (key, value) => sessionStorage.setItem(prefix + key, value),
    removeItem: (key) => sessionStorage.removeItem(prefix + key),
    clear: () => keys().forEach((key) => sessionStorage.removeItem(key)),
    get length() {
      return keys().length;
    },
  };
}

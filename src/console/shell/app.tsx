import { QueryClientProvider } from '@tanstack/react-query';
import { Fragment, type ReactNode, Suspense, useEffect, useRef } from 'react';
import { BreakBanner } from '../admin/break-banner.js';
import { ConnectionContext, useConnection } from '../data/hooks.js';
import { useStore } from '../data/store.js';
import { Notices } from '../ui/notices.js';
import { Empty, Loading } from '../ui/states.js';
import { Boundary } from './boundary.js';
import { credentials } from './credentials.js';
import { useRoute } from './route.js';
import { SECTIONS } from './sections.js';
import { SignedIn, useSession } from './session.js';
import { SignInButton } from './sign-in.js';
import { TopBar } from './top-bar.js';

export function App(): ReactNode {
  const current = useStore(credentials);
  if (current === null) return null;
  const Session = current.key === null ? Fragment : SignedIn;
  return (
    <>
      <ConnectionContext key={current.key} value={current.connection}>
        <QueryClientProvider client={current.connection.cache}>
          <Session>
            <Layout />
          </Session>
        </QueryClientProvider>
      </ConnectionContext>
      <Notices />
    </>
  );
}

function Layout(): ReactNode {
  const { path, parameters } = useRoute();
  const { may } = useSession();
  const link = useStore(useConnection().link);
  const [section = 'trade'] = path;
  const main = useRef<HTMLElement>(null);
  const address = `${path.join('/')}?${parameters}`;
  useEffect(() => {
    main.current?.scrollTo(0, 0);
  }, [address]);
  return (
    <div className="app" data-link={link}>
      <button className="skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <TopBar section={section} />
      {link === 'disconnected' && (
        <p className="banner warn" role="alert">
          <strong>Disconnected.</strong> What you see may be out of date. Trying to connect again…
        </p>
      )}
      {may('ADMIN') && <BreakBanner />}
      <main ref={main} tabIndex={-1}>
        <Boundary key={section}>
          <Suspense fallback={<Loading />}>
            <Section path={section} />
          </Suspense>
        </Boundary>
      </main>
    </div>
  );
}

function Section({ path }: { path: string }): ReactNode {
  const { user, may } = useSession();
  const section = SECTIONS.find((each) => each.path === path);
  if (!section) return <Empty>There is no such page.</Empty>;
  if (!section.scope || may(section.scope)) return <section.Page />;
  if (user) return <Empty>This page needs a key with the {section.scope} scope.</Empty>;
  return (
    <Empty>
      Sign in to see this page. <SignInButton />
    </Empty>
  );
}

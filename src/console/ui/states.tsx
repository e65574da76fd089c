import type { ReactNode } from 'react';
import type { Loaded } from '../data/hooks.js';

export function Loading(): ReactNode {
  return (
    <div className="state" aria-busy>
      <span className="spinner" /> Loading…
    </div>
  );
}

export function Empty({ children }: { children: ReactNode }): ReactNode {
  return <div className="state">{children}</div>;
}

/** Stands in for data that has not come: still loading, or failed. */
export function Waiting({ on }: { on: Loaded<unknown> }): ReactNode {
  if (on.error === null) return <Loading />;
  return (
    <div className="state" role="alert">
      <p className="down">{on.error.message}</p>
      <button onClick={on.retry}>Try again</button>
    </div>
  );
}

/** Marks data that is on show although fetching it again has failed. */
export function Stale({ on }: { on: Loaded<unknown> }): ReactNode {
  if (on.error === null) return null;
  return (
    <p className="stale">
      Not up to date. {on.error.message}{' '}
      <button className="link" onClick={on.retry}>
        Try again
      </button>
    </p>
  );
}

import { type ReactNode, useEffect, useState } from 'react';
import { figure } from '../format/figures.js';
import { ageOf } from '../format/time.js';
import type { RunFragment } from '../generated/operations.js';
import { linkTo } from '../shell/route.js';

export function Verdict({ run, isLatest }: { run: RunFragment; isLatest: boolean }): ReactNode {
  const now = run.balanced ? 'The ledger is balanced' : 'The ledger does not reconcile';
  const then = run.balanced ? `Run ${run.id} was balanced` : `Run ${run.id} found a break`;
  return (
    <section className={`verdict ${run.balanced ? 'good streamed' : 'bad'}`} aria-label="Verdict">
      <span className="sign" aria-hidden>
        {run.balanced ? '✓' : '!'}
      </span>
      <div>
        <h2 aria-live="polite">{isLatest ? now : then}</h2>
        <p>
          Run {run.id} read {run.full ? 'everything' : 'what was new'} up to command {figure(run.sequence)},{' '}
          <Age of={run.finishedAt} />.
          {isLatest && !run.balanced && ' Withdrawals cannot be approved until a run is clean.'}
        </p>
      </div>
      {!isLatest && <a href={linkTo('admin/reconciliation')}>Back to the latest run</a>}
    </section>
  );
}

export function NoVerdict(): ReactNode {
  return (
    <section className="verdict" aria-label="Verdict">
      <span className="sign" aria-hidden>
        ?
      </span>
      <div>
        <h2>Not checked yet</h2>
        <p>No reconciliation has run.</p>
      </div>
    </section>
  );
}

function Age({ of }: { of: string }): ReactNode {
  const [nowMs, setNowMs] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNowMs(Date.now()), 1000);
    return () => clearInterval(timer);
  }, []);
  return (
    <time dateTime={of} title={of}>
      {ageOf(of, nowMs)}
    </time>
  );
}

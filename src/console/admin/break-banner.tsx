import type { ReactNode } from 'react';
import { useAnswer, useRefresh, useSubscription } from '../data/hooks.js';
import { LatestRunDocument, RunEndedDocument, RunsDocument } from '../generated/operations.js';
import { linkTo, useRoute } from '../shell/route.js';

/** Tells an admin of a break on whichever page they are, and keeps the dashboard's runs up to date. */
export function BreakBanner(): ReactNode {
  // Polled as well, since a run that ends while the subscription is starting is not sent.
  const latest = useAnswer(LatestRunDocument, {}, { everyMs: 10_000 }).data?.reconciliations.nodes[0];
  useSubscription(RunEndedDocument, {}, useRefresh(LatestRunDocument, RunsDocument));
  const { path, parameters } = useRoute();
  const isOnDashboard = ['admin', 'admin/reconciliation'].includes(path.join('/')) && !parameters.has('run');
  if (!latest || latest.balanced || isOnDashboard) return null;
  return (
    <p className="banner bad" role="alert">
      <strong>The ledger does not reconcile.</strong> Withdrawals cannot be approved.{' '}
      <a href={linkTo('admin/reconciliation')}>See what is wrong</a>
    </p>
  );
}

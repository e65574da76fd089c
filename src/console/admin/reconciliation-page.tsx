import type { ReactNode } from 'react';
import { accepted } from '../data/failure.js';
import { type Loaded, type Pages, usePages } from '../data/hooks.js';
import { figure, isZero, money } from '../format/figures.js';
import { dateTimeOf } from '../format/time.js';
import {
  ReconcileDocument,
  RunFindingsDocument,
  type RunFindingsQuery,
  type RunFragment,
  RunsDocument,
} from '../generated/operations.js';
import { linkTo, useRoute } from '../shell/route.js';
import { ActionButton } from '../ui/action-button.js';
import { Badge, Page, Panel } from '../ui/layout.js';
import { Empty, Stale, Waiting } from '../ui/states.js';
import { Table } from '../ui/table.js';
import { Discrepancies } from './discrepancies.js';
import { Queues, Settlement } from './settlement.js';
import { NoVerdict, Verdict } from './verdict.js';

export function ReconciliationPage(): ReactNode {
  const runs = usePages(RunsDocument, {}, ({ reconciliations }) => reconciliations, { everyMs: 10_000 });
  const latestId = runs.data?.[0]?.id;
  const shownId = useRoute().parameters.get('run') ?? latestId;
  const runNow = (
    <ActionButton
      label="Run now"
      busyLabel="Running…"
      look="primary"
      action={async (api) => {
        accepted((await api.request(ReconcileDocument, {})).reconcile);
        location.hash = linkTo('admin/reconciliation');
        return undefined;
      }}
    />
  );
  const history = <History runs={runs} shownId={shownId} />;
  return (
    <Page
      title="Reconciliation"
      about="The ledger, checked against the journal and the live balances."
      actions={runNow}
    >
      <Stale on={runs} />
      {shownId ? (
        <RunReport id={shownId} isLatest={shownId === latestId} history={history} />
      ) : runs.data ? (
        <>
          <NoVerdict />
          <Settlement />
          <Queues />
        </>
      ) : (
        <Waiting on={runs} />
      )}
    </Page>
  );
}

function RunReport({ id, isLatest, history }: { id: string; isLatest: boolean; history: ReactNode }): ReactNode {
  // Each new run takes the last one's place without a blank between, and without closing a drill-down.
  const findings = usePages(RunFindingsDocument, { id }, ({ reconciliation }) => reconciliation?.discrepancies, {
    keepsPrevious: true,
  });
  if (!findings.firstAnswer) return <Waiting on={findings} />;
  const run = findings.firstAnswer.reconciliation;
  if (!run) return <Empty>There is no run {id}.</Empty>;
  return (
    <>
      <Verdict run={run} isLatest={isLatest} />
      {!run.balanced && <Discrepancies rows={findings} />}
      <Settlement />
      <div className="two-panels">
        <Sums totals={{ ...findings, data: run.totals }} />
        <Queues />
      </div>
      {history}
    </>
  );
}

function Sums({
  totals: { data, error, retry },
}: {
  totals: Loaded<NonNullable<RunFindingsQuery['reconciliation']>['totals']>;
}): ReactNode {
  return (
    <Panel title="Sum over all accounts">
      <Table
        label="Sums"
        rows={{ data, error, retry }}
        keyOf={({ asset }) => asset.code}
        markOf={({ sum }) => (isZero(sum) ? undefined : 'bad')}
        empty="Nothing had been posted."
        columns={[
          { title: 'Asset', cell: ({ asset }) => asset.code },
          { title: 'Sum', figure: ({ sum, asset }) => money(sum, asset) },
          {
            title: 'Result',
            cell: ({ sum }) => (isZero(sum) ? <Badge tone="good">Zero</Badge> : <Badge tone="bad">Not zero</Badge>),
          },
        ]}
      />
    </Panel>
  );
}

function History({ runs, shownId }: { runs: Pages<RunFragment>; shownId: string | undefined }): ReactNode {
  return (
    <Panel title="History">
      <Table
        label="History"
        rows={runs}
        keyOf={({ id }) => id}
        markOf={({ id }) => (id === shownId ? 'current' : undefined)}
        empty="No run has ended yet."
        columns={[
          {
            title: 'Run',
            cell: ({ id }) => <a href={linkTo('admin/reconciliation', { run: id })}>Run {id}</a>,
          },
          {
            title: 'Result',
            cell: ({ balanced }) => (balanced ? <Badge tone="good">Balanced</Badge> : <Badge tone="bad">Break</Badge>),
          },
          { title: 'Ended (UTC)', cell: ({ finishedAt }) => dateTimeOf(finishedAt) },
          { title: 'Read', cell: ({ full }) => (full ? 'Everything' : 'What was new') },
          { title: 'Up to command', figure: ({ sequence }) => figure(sequence) },
          { title: 'Took (ms)', figure: (run) => figure(Date.parse(run.finishedAt) - Date.parse(run.startedAt)) },
        ]}
      />
    </Panel>
  );
}

import type { ReactNode } from 'react';
import { partOf, useAnswer } from '../data/hooks.js';
import { figure } from '../format/figures.js';
import { counted } from '../format/words.js';
import { QueuesDocument, SettlementDocument } from '../generated/operations.js';
import { Facts, Panel } from '../ui/layout.js';
import { Stale, Waiting } from '../ui/states.js';
import { Table } from '../ui/table.js';

const POLLING = { everyMs: 2000 };

export function Settlement(): ReactNode {
  const answer = useAnswer(SettlementDocument, {}, POLLING);
  if (!answer.data) return <Waiting on={answer} />;
  const { journalSequence, postedSequence, alarm } = answer.data.settlement;
  return (
    <>
      {alarm && (
        <p className="refusal" role="alert">
          <strong>Posting has stopped.</strong> {alarm}
        </p>
      )}
      <Stale on={answer} />
      <Facts
        look="tiles"
        of={{
          'Settlement lag': counted(journalSequence - postedSequence, 'command'),
          'Last command accepted': figure(journalSequence),
          'Last command posted': figure(postedSequence),
        }}
      />
    </>
  );
}

export function Queues(): ReactNode {
  return (
    <Panel title="Job queues">
      <Table
        label="Job queues"
        rows={partOf(useAnswer(QueuesDocument, {}, POLLING), ({ queues }) => queues)}
        keyOf={({ name }) => name}
        empty="No queues."
        columns={[
          { title: 'Queue', cell: ({ name }) => name },
          { title: 'Waiting', figure: ({ waiting }) => figure(waiting) },
          { title: 'Active', figure: ({ active }) => figure(active) },
          { title: 'Delayed', figure: ({ delayed }) => figure(delayed) },
          {
            title: 'Failed',
            figure: ({ failed }) => figure(failed),
            tone: ({ failed }) => (failed > 0 ? 'down' : undefined),
          },
        ]}
      />
    </Panel>
  );
}

import type { ReactNode } from 'react';
import { usePages } from '../data/hooks.js';
import { dateTimeOf } from '../format/time.js';
import { accountLabel } from '../format/words.js';
import { AuditLogDocument } from '../generated/operations.js';
import { Facts, Page, Panel } from '../ui/layout.js';
import { Table } from '../ui/table.js';

export function AuditPage(): ReactNode {
  return (
    <Page title="Audit log" about="Everything that admins have done.">
      <Panel title="Newest first">
        <Table
          label="Audit log"
          rows={usePages(AuditLogDocument, {}, ({ auditLog }) => auditLog)}
          keyOf={({ id }) => id}
          empty="No admin has done anything yet."
          columns={[
            { title: 'Time (UTC)', cell: ({ occurredAt }) => dateTimeOf(occurredAt) },
            { title: 'Who', cell: ({ user }) => accountLabel(user) },
            { title: 'Key', cell: ({ apiKeyId }) => apiKeyId && `#${apiKeyId}` },
            { title: 'Action', cell: ({ action }) => <strong>{action}</strong> },
            { title: 'Details', look: 'wrap', cell: ({ details }) => <Details json={details} /> },
          ]}
        />
      </Panel>
    </Page>
  );
}

function Details({ json }: { json: string }): ReactNode {
  const fields = Object.entries(JSON.parse(json) as object).map(([name, value]) => [
    name,
    typeof value === 'string' ? value : JSON.stringify(value),
  ]);
  return <Facts look="inline" of={Object.fromEntries(fields)} />;
}

import { type ReactNode, useState } from 'react';
import type { Pages } from '../data/hooks.js';
import { money, price, quantity, signed, toneOf } from '../format/figures.js';
import { dateTimeOf } from '../format/time.js';
import { wordsOf } from '../format/words.js';
import type { EntryLineFragment } from '../generated/operations.js';
import { Dialog } from '../ui/dialog.js';
import { Badge, Facts } from '../ui/layout.js';
import { Table } from '../ui/table.js';
import { MovementStatus, partyOf } from './movements-page.js';

interface EntriesProps {
  readonly rows: Pages<EntryLineFragment>;
  readonly isAtFault?: (entry: EntryLineFragment) => boolean;
}

export function Entries({ rows, isAtFault }: EntriesProps): ReactNode {
  return (
    <Table
      label="Entries"
      rows={rows}
      keyOf={({ id }) => id}
      markOf={(entry) => (isAtFault?.(entry) ? 'bad' : undefined)}
      empty="No entries in this period."
      columns={[
        {
          title: 'Entry',
          cell: (entry) => (
            <>
              {entry.id} {isAtFault?.(entry) && <Badge tone="bad">At fault</Badge>}
            </>
          ),
        },
        { title: 'Time (UTC)', cell: ({ occurredAt }) => dateTimeOf(occurredAt) },
        { title: 'Kind', cell: ({ kind }) => wordsOf(kind) },
        { title: 'Cause', cell: (entry) => <Cause entry={entry} /> },
        {
          title: 'Amount',
          figure: ({ amount, asset }) => signed(money(amount, asset)),
          tone: ({ amount }) => toneOf(amount),
        },
        { title: 'Balance', figure: ({ balanceAfter, asset }) => money(balanceAfter, asset) },
      ]}
    />
  );
}

function Cause({ entry: { trade, movement } }: { entry: EntryLineFragment }): ReactNode {
  const [isOpen, setIsOpen] = useState(false);
  const title = trade ? `Trade ${trade.id}` : movement && `Movement ${movement.id}`;
  if (!title) return <span className="muted">Not found</span>;
  return (
    <>
      <button className="link" onClick={() => setIsOpen(true)}>
        {title}
      </button>
      {isOpen && (
        <Dialog title={title} onClose={() => setIsOpen(false)}>
          {trade && (
            <Facts
              of={{
                'Time (UTC)': dateTimeOf(trade.executedAt),
                Market: trade.market.symbol,
                Price: `${price(trade.price, trade.market)} ${trade.market.quote.code}`,
                Quantity: `${quantity(trade.quantity, trade.market)} ${trade.market.base.code}`,
                'Incoming order': wordsOf(trade.takerSide),
              }}
            />
          )}
          {movement && (
            <Facts
              of={{
                'Time (UTC)': dateTimeOf(movement.createdAt),
                Kind: wordsOf(movement.kind),
                Amount: `${money(movement.amount, movement.asset)} ${movement.asset.code}`,
                From: partyOf(movement, 'from'),
                To: partyOf(movement, 'to'),
                Status: <MovementStatus movement={movement} />,
                'Pay to': movement.destination,
                Reason: movement.reason,
              }}
            />
          )}
        </Dialog>
      )}
    </>
  );
}

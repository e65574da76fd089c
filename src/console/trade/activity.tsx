import { type ReactNode, useState } from 'react';
import type { Fill } from '../../client/index.js';
import { useRefresh, useStream, useSubscription } from '../data/hooks.js';
import { figure } from '../format/figures.js';
import {
  BalanceChangesDocument,
  FillsDocument,
  OpenOrdersDocument,
  OrderChangesDocument,
  OrderHistoryDocument,
} from '../generated/operations.js';
import { useSession } from '../shell/session.js';
import { Check, Choice } from '../ui/fields.js';
import { notify } from '../ui/notices.js';
import { Empty } from '../ui/states.js';
import { Fills } from './fills.js';
import { CancelAll, OpenOrders, OrderHistory } from './orders.js';

const VIEWS = [
  ['open', 'Open orders'],
  ['fills', 'Fills'],
  ['history', 'Order history'],
] as const;

export function Activity({ symbol }: { symbol: string }): ReactNode {
  const { user, account, may } = useSession();
  const [view, setView] = useState<(typeof VIEWS)[number][0]>('open');
  const [isNarrowed, setIsNarrowed] = useState(false);
  const subject = account && { accountId: account.id, market: isNarrowed ? symbol : null };
  const readable = may('READ') ? subject : undefined;
  useLiveOrders(readable?.accountId ?? null);
  const List = { open: OpenOrders, fills: Fills, history: OrderHistory }[view];
  return (
    <section className="panel activity" aria-label="Your orders">
      <header>
        <Choice label="Show" options={VIEWS} value={view} onChange={setView} />
        <div className="actions">
          {subject && (
            <Check label={`Only ${symbol}`} checked={isNarrowed} onChange={() => setIsNarrowed(!isNarrowed)} />
          )}
          {subject && may('TRADE') && <CancelAll {...subject} />}
        </div>
      </header>
      {readable ? (
        <List {...readable} />
      ) : (
        <Empty>
          {!user
            ? 'Sign in to see your orders and fills.'
            : account
              ? 'This key may not read orders.'
              : 'You have no account yet.'}
        </Empty>
      )}
    </section>
  );
}

function useLiveOrders(accountId: string | null): void {
  const refresh = useRefresh(OpenOrdersDocument, OrderHistoryDocument, FillsDocument);
  const variables = accountId === null ? null : { accountId };
  useSubscription(OrderChangesDocument, variables, refresh);
  // This stream speaks as soon as it starts, which covers a change between the first fetch and the subscription.
  useSubscription(BalanceChangesDocument, variables, refresh);
  useStream<Fill>(
    accountId,
    (client, observer) => client.fills({ accountId: accountId ?? '' }, observer),
    ({ liquidity, order, quantity, price, trade }) => {
      // The form reports what an order takes.
      if (liquidity === 'TAKER') return;
      const verb = order.side === 'BUY' ? 'bought' : 'sold';
      notify(`Order ${order.id} ${verb} ${figure(quantity)} ${trade.market.symbol} at ${figure(price)}.`);
    },
  );
}

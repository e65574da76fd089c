import type { ReactNode } from 'react';
import { accepted } from '../data/failure.js';
import { usePages } from '../data/hooks.js';
import { price, quantity } from '../format/figures.js';
import { dateTimeOf } from '../format/time.js';
import { counted, wordsOf } from '../format/words.js';
import {
  AmendOrderDocument,
  CancelAllDocument,
  CancelOrderDocument,
  OpenOrdersDocument,
  OrderHistoryDocument,
  type OrderLineFragment,
} from '../generated/operations.js';
import { useSession } from '../shell/session.js';
import { ActionButton } from '../ui/action-button.js';
import { DecimalField } from '../ui/fields.js';
import { FormButton } from '../ui/form-button.js';
import { type Column, Table } from '../ui/table.js';
import { kindOf, outcomeOf, statusOf, toneOfSide } from './order-words.js';

export interface Subject {
  readonly accountId: string;
  readonly market: string | null;
}

const COLUMNS: Column<OrderLineFragment>[] = [
  { title: 'Order', cell: (order) => order.id },
  { title: 'Placed (UTC)', cell: (order) => dateTimeOf(order.createdAt) },
  { title: 'Market', cell: (order) => order.market.symbol },
  { title: 'Side', cell: (order) => wordsOf(order.side), tone: (order) => toneOfSide(order.side) },
  { title: 'Type', cell: kindOf },
  { title: 'Price', figure: (order) => price(order.price, order.market) },
  { title: 'Stop', figure: (order) => price(order.stopPrice, order.market) },
  { title: 'Quantity', figure: (order) => quantity(order.quantity, order.market) },
  { title: 'Filled', figure: (order) => quantity(order.filledQuantity, order.market) },
  { title: 'Status', cell: statusOf },
];

export function OpenOrders(subject: Subject): ReactNode {
  const orders = usePages(OpenOrdersDocument, subject, ({ account }) => account?.openOrders);
  const { may } = useSession();
  return (
    <Table
      label="Open orders"
      rows={orders}
      keyOf={({ id }) => id}
      empty="No open orders."
      columns={[
        ...COLUMNS,
        may('TRADE') && { title: 'Actions', look: 'buttons', cell: (order) => <OrderActions order={order} /> },
      ]}
    />
  );
}

export function OrderHistory(subject: Subject): ReactNode {
  const orders = usePages(OrderHistoryDocument, subject, ({ account }) => account?.orders);
  return <Table label="Order history" rows={orders} keyOf={({ id }) => id} empty="No orders yet." columns={COLUMNS} />;
}

function OrderActions({ order }: { order: OrderLineFragment }): ReactNode {
  const { id: orderId, market } = order;
  return (
    <>
      <FormButton
        label="Amend"
        title={`Amend order ${orderId}`}
        onSubmit={async ({ values, api }) => {
          // Only what was changed is sent, so that a trailing stop is not put back where it stood.
          const changed = (field: 'price' | 'quantity' | 'stopPrice'): string | undefined =>
            values.text(field) && values.text(field) !== order[field] ? values.decimal(field) : undefined;
          const changes = { price: changed('price'), quantity: changed('quantity'), stopPrice: changed('stopPrice') };
          if (!Object.values(changes).some(Boolean)) return undefined;
          const amended = accepted(
            (await api.request(AmendOrderDocument, { input: { orderId, ...changes } })).amendOrder,
          );
          return amended.order && outcomeOf(amended.order);
        }}
      >
        {order.price && <DecimalField name="price" label="Price" unit={market.quote.code} defaultValue={order.price} />}
        {order.status === 'UNTRIGGERED' && (
          <DecimalField
            name="stopPrice"
            label="Stop price"
            unit={market.quote.code}
            defaultValue={order.stopPrice ?? ''}
          />
        )}
        {order.quantity && (
          <DecimalField
            name="quantity"
            label="Quantity"
            unit={market.base.code}
            defaultValue={order.quantity}
            hint="The total, with what has been filled. Only a lower quantity keeps the order's place in the queue."
          />
        )}
      </FormButton>
      <ActionButton
        label="Cancel"
        action={async (api) => {
          accepted((await api.request(CancelOrderDocument, { orderId })).cancelOrder);
          return `Order ${orderId} is cancelled.`;
        }}
      />
    </>
  );
}

export function CancelAll(subject: Subject): ReactNode {
  return (
    <FormButton
      label="Cancel all"
      look="danger"
      onSubmit={async ({ api }) => {
        const { cancelledCount } = accepted((await api.request(CancelAllDocument, subject)).cancelAllOrders);
        return `Cancelled ${counted(cancelledCount, 'order')}.`;
      }}
    >
      <p>
        This cancels every open order of account #{subject.accountId} in {subject.market ?? 'every market'}. Orders in a
        halted market stay.
      </p>
    </FormButton>
  );
}

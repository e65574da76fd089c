import { type Failure, failureOf } from '../data/failure.js';
import { instantOf } from '../format/time.js';
import type { PlaceOrderInput, TimeInForce } from '../generated/operations.js';
import type { Values } from '../ui/values.js';

type Subject = Pick<PlaceOrderInput, 'accountId' | 'market' | 'side' | 'type'>;

/** Null while a field that every such order needs is empty. */
export type Draft = PlaceOrderInput | Failure | null;

export function orderOf(subject: Subject, values: Values): PlaceOrderInput {
  const terms = {
    price: values.optionalDecimal('price'),
    quantity: values.optionalDecimal('quantity'),
    stopPrice: values.optionalDecimal('stopPrice'),
    trailingOffset: values.optionalDecimal('trailingOffset'),
    displayQuantity: values.optionalDecimal('displayQuantity'),
    maxSlippage: values.fraction('maxSlippage'),
    timeInForce: values.optionalText('timeInForce') as TimeInForce | null,
    expiresAt: instantOf(values.text('expiresAt')),
    postOnly: values.text('postOnly') !== '',
  };
  return { ...subject, ...Object.fromEntries(Object.entries(terms).filter(([, value]) => value !== null)) };
}

export function draftOf(subject: Subject, values: Values): Draft {
  try {
    const order = orderOf(subject, values);
    return order.quantity && (order.price || !subject.type?.endsWith('LIMIT')) ? order : null;
  } catch (error) {
    return failureOf(error);
  }
}

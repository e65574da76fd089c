import { hash } from 'node:crypto';
import { type Decimal, formatDecimal } from '../decimal/decimal.js';
import type { Command, OrderRequest } from '../exchange/commands.js';
import { timeInForceOf } from '../exchange/orders/request.js';

/**
 * Fingerprints are stored, so this must give the same text for the same request in every release. A field that is not
 * given adds nothing, which leaves room for new ones. The connection is left out: a retry may come over another.
 */
export function fingerprintOf(command: Command): string {
  return hash('sha256', describeRequest(command), 'base64url').slice(0, 16);
}

function describeRequest(command: Command): string {
  if (command.kind === 'placeOrder') return describeOrder(command.order);
  if (command.kind === 'placeOcoOrders') return `${describeOrder(command.limit)}\n${describeOrder(command.stop)}`;
  if (!('idempotencyKey' in command)) return '';
  return (
    `${command.asset} ${formatDecimal(command.amount)}` +
    field('to', command.kind === 'transfer' ? command.toAccountId : null) +
    field('counter', command.kind === 'adjust' ? command.counterAccountId : null) +
    field('reason', command.kind === 'adjust' ? command.reason : null) +
    field('destination', command.kind === 'requestWithdrawal' ? command.destination : null)
  );
}

function describeOrder(order: OrderRequest): string {
  return (
    `${order.market} ${order.side} ${order.type} ${timeInForceOf(order)} ${order.selfTradePrevention}` +
    field('id', order.clientOrderId) +
    field('price', order.price) +
    field('quantity', order.quantity) +
    field('quoteAmount', order.quoteAmount) +
    field('stopPrice', order.stopPrice) +
    field('trailingOffset', order.trailingOffset) +
    field('displayQuantity', order.displayQuantity) +
    field('maxSlippage', order.maxSlippage) +
    field('commission', order.individualCommission) +
    field('postOnly', order.postOnly ? 1 : null) +
    field('expiresAt', order.expiresAtMs) +
    field('sentAt', order.sentAtMs)
  );
}

function field(name: string, value: Decimal | string | number | null | undefined): string {
  if (value == null) return '';
  return `\t${name}=${typeof value === 'object' ? formatDecimal(value) : value}`;
}

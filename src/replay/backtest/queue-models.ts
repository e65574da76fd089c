/**
 * A recording without order ids does not say where in the queue a cancellation was. Each model gives the share of
 * it that was ahead of an order, from the quantities ahead of that order and behind it.
 */
export const QUEUE_MODELS = {
  /** Only trades move an order up. */
  pessimistic: (): number => 0,
  /** Every unit in the queue is as likely to be cancelled as any other. */
  proportional: (ahead: number, behind: number): number => ahead / (ahead + behind),
  /** Cancellations lean towards the longer part of the queue, by the square of its length. */
  probabilistic: (ahead: number, behind: number): number => ahead ** 2 / (ahead ** 2 + behind ** 2),
};

/** `exact` follows each order of an order-by-order feed. */
export type QueueModel = keyof typeof QUEUE_MODELS | 'exact';

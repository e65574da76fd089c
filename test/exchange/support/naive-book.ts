// Matching, the slow and obvious way. It shares no code with the real book, and plans on copies before anything changes.

export const isBuy = (order) => order.side === 'BUY';

/** One side's resting orders, best price first and then by the time they joined the queue. */
export function queueOf(orders, market, side) {
  return orders
    .filter((order) => order.market === market && order.side === side && order.isResting)
    .sort((a, b) => (side === 'BUY' ? b.price - a.price : a.price - b.price) || a.queuedAt - b.queuedAt);
}

export const against = (orders, taker) => queueOf(orders, taker.market, isBuy(taker) ? 'SELL' : 'BUY');
export const crosses = (taker, limit, price) => (isBuy(taker) ? price <= limit : price >= limit);

/** Whether the order's first execution could not be this small. `units` is the worth of one tick times one lot. */
export const isTooSmall = (order, lots, units) => order.filled === 0 && lots * order.price * units < (order.fee ?? 0);

/** The steps that an incoming order would take up to a limit price. */
export function plan(orders, taker, limit, units) {
  const makers = against(orders, taker).filter(({ price }) => crosses(taker, limit, price));
  const result = { steps: [], lots: 0, value: 0, left: taker.open, isPrevented: false, isDone: false };
  let budget = taker.quoteAmount;
  const use = (lots, price) => {
    result.left -= lots;
    if (budget !== undefined) budget -= lots * price * units;
  };

  for (const price of new Set(makers.map((maker) => maker.price))) {
    if (budget !== undefined) result.left = Math.floor(budget / (price * units));
    const queue = makers.filter((maker) => maker.price === price).map((maker) => ({ ...maker }));
    let passedOver = 0;
    while (result.left > 0 && queue.length > 0) {
      const maker = queue.shift();
      const lots = Math.min(result.left, maker.shown);
      if (isTooSmall(maker, lots, units)) {
        passedOver++;
      } else if (maker.owner === taker.owner && taker.prevention !== 'NONE') {
        const mode = taker.prevention;
        const rest = maker.open - result.left;
        if (mode === 'DECREMENT' && rest > 0 && !isTooSmall(maker, rest, units)) {
          result.steps.push({ id: maker.id, lowerTo: rest });
        } else if (mode !== 'CANCEL_TAKER') {
          result.steps.push({ id: maker.id, isCancelled: true });
        }
        if (mode === 'DECREMENT' && rest < 0) use(maker.open, price);
        else if (mode !== 'CANCEL_MAKER') return { ...result, isPrevented: true };
      } else {
        result.steps.push({ id: maker.id, lots });
        result.lots += lots;
        result.value += lots * price * units;
        use(lots, price);
        maker.open -= lots;
        maker.shown -= lots;
        if (maker.shown > 0) queue.unshift(maker);
        else if (maker.open > 0) queue.push({ ...maker, shown: Math.min(maker.open, maker.display) });
      }
    }
    if (result.left === 0 && (budget === undefined || queue.length + passedOver > 0)) break;
  }

  const usedValue = budget === undefined ? 0 : taker.quoteAmount - budget;
  const usedLots = budget === undefined ? taker.open - result.left : 0;
  return {
    ...result,
    isDone: result.left === 0 && usedValue + usedLots > 0,
    isDecremented: usedValue > result.value || usedLots > result.lots,
  };
}

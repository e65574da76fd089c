import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { backtest, type Market } from '../../src/replay/index.js';
import { sum } from '../../src/replay/numbers.js';
import { seededRandom } from '../support/random.js';
import { DEMO_MBO, DEMO_ORDERS, DEMO_SNAPSHOTS, mbo, save, snapshots } from './support.js';

/** Orders are "second id type side quantity@price". Fills come back as "second id quantity@price". */
async function run(lines: string[], orders: string[], options = {}) {
  const rows = orders.map((order) => {
    const [second, id, type, side = '', level = '@'] = order.split(' ');
    return [`09:30:0${second}`, id, type, side, ...level.split('@')].join(',');
  });
  const csv = ['time,id,type,side,quantity,price', ...rows].join('\n');
  const result = await backtest({ recording: save(lines), orders: csv, tick: 1, multiplier: 1, ...options });
  return {
    ...result,
    fills: result.fills.map(
      (fill) => `${(fill.timeMs - 34_200_000) / 1000} ${fill.orderId} ${fill.quantity}@${fill.price}`,
    ),
    wait: result.orders[0].wait,
    statuses: result.orders.map(({ status }) => status),
  };
}

const JOIN = '0 a limit buy 5@100';

describe('a new order', () => {
  const still = snapshots('10@100 | 3@101 4@102 5@103', '10@100 | 3@101 4@102 5@103');

  it('trades with the book level by level up to its limit, and the rest waits', async () => {
    const { fills, statuses, summary } = await run(still, ['0.5 a limit buy 10@102']);
    expect([fills, statuses, summary.position]).toEqual([['0.5 a 3@101', '0.5 a 4@102'], ['open'], 7]);
  });

  it('expires with what it could not fill at once, if it is IOC or market', async () => {
    expect(await run(still, ['0 a ioc buy 5@101'])).toMatchObject({ fills: ['0 a 3@101'], statuses: ['expired'] });
    expect(await run(still, ['0 a market sell 15@'])).toMatchObject({ fills: ['0 a 10@100'], statuses: ['expired'] });
  });

  it('cannot take what another own order has taken, even from a later snapshot', async () => {
    expect((await run(still, ['0 a ioc buy 2@101', '1 b market buy 2@'])).fills).toEqual([
      '0 a 2@101',
      '1 b 1@101',
      '1 b 1@102',
    ]);
  });

  it.each([
    [0, 4],
    [0.5, 7],
    [1, 10],
  ])('waits behind leaves + added * q, with q = %d', async (q, wait) => {
    expect((await run(snapshots('10@100 | 9@101', '10@100 | 9@101 | 6@100'), [JOIN], { q })).wait).toBe(wait);
  });

  it("trades with its own interval's flow", async () => {
    expect((await run(snapshots('10@99 | 9@101', '7@99 | 9@101 | 3@99'), ['0.5 a limit buy 5@100'])).fills).toEqual([
      '1 a 3@100',
    ]);
  });

  it('meets the book of its arrival, after the latency, and never a later one', async () => {
    const rising = snapshots('1@100 | 5@101', '1@100 | 5@102', '1@100 | 5@103');
    expect((await run(rising, ['0.9 a market buy 1@'])).fills).toEqual(['0.9 a 1@101']);
    expect((await run(rising, ['0.9 a market buy 1@'], { latencyMs: 100 })).fills).toEqual(['1 a 1@102']);
  });

  it('does not trade with the indicative book of an auction, and gets the auction price', async () => {
    const lines = snapshots('30@100 | 30@100', '5@99 | 2@101 | 30@100');
    const { fills, statuses } = await run(lines, ['0.5 a limit buy 5@103', '0.5 b market buy 1@']);
    expect([fills, statuses]).toEqual([['1 a 5@100'], ['filled', 'rejected']]);
  });

  it('is reported when it comes before or after the recording', async () => {
    const early = await backtest({ recording: save(still), orders: 'time,side,price,quantity\n09:00,buy,101,1' });
    expect(early.summary.notes.join()).toContain('1 order would be sent before the recording starts, at 09:30:00.000');
    expect((await run(still, ['9 a market buy 1@'])).summary.notes.join()).toContain(
      '1 order would arrive after the recording ends',
    );
  });
});

describe('a resting order on snapshots', () => {
  const after = (...rows: string[]) => snapshots('10@100 20@99 | 9@101', '10@100 20@99 | 9@101', ...rows);
  const BEHIND = '40@100 20@99 | 9@101';

  it('keeps its place over new snapshots, then fills in parts as trades use up the queue', async () => {
    const lines = after(
      BEHIND,
      '34@100 20@99 | 9@101 | 6@100',
      '28@100 20@99 | 9@101 | 6@100',
      '19@100 20@99 | 9@101 | 9@100',
    );
    expect((await run(lines, [JOIN])).fills).toEqual(['4 a 2@100', '5 a 3@100']);
  });

  it.each([
    ['pessimistic', 10],
    ['proportional', 8],
    ['probabilistic', 9.2],
  ])('moves up for a cancellation by the %s model', async (queue, wait) => {
    expect((await run(after(BEHIND, '32@100 20@99 | 9@101'), [JOIN], { queue })).wait).toBe(wait);
  });

  it('never waits behind more than the level shows', async () => {
    expect((await run(after('3@100 20@99 | 9@101', BEHIND), [JOIN], { queue: 'pessimistic' })).wait).toBe(3);
  });

  it('keeps its place while its level is out of view, and has none until the level has been seen', async () => {
    const away = '1@103 1@102 1@101 | 9@104';
    expect((await run(after(away, BEHIND), [JOIN])).wait).toBe(10);
    expect((await run(snapshots(away, away), [JOIN])).wait).toBeNull();
    expect((await run(snapshots(away, away, BEHIND), [JOIN])).wait).toBe(40);
  });

  it('is filled at its own price by a trade through it', async () => {
    expect((await run(after('12@99 | 9@101 | 8@99'), [JOIN])).fills).toEqual(['2 a 5@100']);
  });

  it('is filled by an opposite quote that reaches it with no turnover, once', async () => {
    expect((await run(after('20@98 | 3@99', '20@98 | 3@99'), [JOIN])).fills).toEqual(['2 a 3@100']);
  });

  it('shares a trade with other own orders by price and then by time', async () => {
    const orders = ['0 low limit buy 5@99', JOIN, '0.1 b limit buy 5@100'];
    expect((await run(after(BEHIND, '23@100 20@99 | 9@101 | 17@100'), orders)).fills).toEqual([
      '3 a 5@100',
      '3 b 2@100',
    ]);
  });

  it('is not filled again when the market trades the quote that it took', async () => {
    expect((await run(after('20@99 | 3@100 9@101', '20@99 | 9@101 | 3@100'), [JOIN])).fills).toEqual(['2 a 3@100']);
  });

  it('can fill while its cancel is on the way', async () => {
    const [lines, orders] = [after('20@99 | 9@100'), [JOIN, '1.9 a cancel']];
    expect((await run(lines, orders)).statuses).toEqual(['cancelled']);
    expect((await run(lines, orders, { latencyMs: 200 })).statuses).toEqual(['filled']);
  });
});

describe('a resting order on a tick-by-tick feed', () => {
  const queue = ['A B 4@100 1', 'A B 6@100 2', 'A B 7@100 3'];
  const between = '1.5 a limit buy 5@100';

  it('moves up by exactly the cancelled orders that were ahead', async () => {
    expect((await run(mbo(...queue, 'C B 7@100 3'), [between])).wait).toBe(10);
    expect((await run(mbo(...queue, 'C B 4@100 1'), [between])).wait).toBe(6);
    expect((await run(mbo(...queue, 'C B 4@100 1'), [between], { queue: 'pessimistic' })).wait).toBe(10);
  });

  it('fills when an order behind it trades', async () => {
    const lines = mbo(...queue, 'C B 4@100 1', 'F B 6@100 2', 'C B 6@100 2', 'F B 2@100 3', 'C B 2@100 3');
    expect((await run(lines, [between])).fills).toEqual(['7 a 2@100']);
  });

  it('fills from the trades of a Binance stream, in exact fractions', async () => {
    const trade = { e: 'trade', p: '100', q: '0.2', m: true };
    const messages = [{ lastUpdateId: 1, bids: [['100', '0.3']], asks: [['101', '1']] }, trade, trade];
    const lines = messages.map((message, index) => `${1_709_285_400 + index} ${JSON.stringify(message)}`);
    expect((await run(lines, [JOIN])).fills).toEqual(['2 a 0.1@100']);
  });
});

describe('a backtest', () => {
  const twoBooks = snapshots('9@100 | 9@101', '9@104 | 9@105');

  it('values the position at the mid price, with the multiplier and after exact commission', async () => {
    const options = { multiplier: 10, commission: '0.0001', commissionPerUnit: 0.1 };
    const { summary } = await run(twoBooks, ['0 a market buy 3@', '1 b market sell 1@', '1 c limit buy 4@90'], options);
    expect(summary).toMatchObject({
      position: 2,
      markPrice: 104.5,
      commission: '0.807',
      profit: '99.193',
      fillRate: 0.5,
    });
  });

  it('pays a rebate on resting fills only', async () => {
    const orders = ['0 a limit sell 1@103', '0 b market buy 1@'];
    expect((await run(twoBooks, orders, { commission: 0.01, makerCommission: -0.001 })).summary.commission).toBe(
      '0.907',
    );
  });

  it.each([
    [['0 a limit buy 0@100'], {}, 'orders, line 2: the quantity must be a number above zero'],
    [['0 a limit buy 1@'], {}, 'line 2: an order of type limit needs a price'],
    [['0 a stop buy 1@100'], {}, 'line 2: type is "stop"'],
    [[JOIN, JOIN], {}, 'line 3: the id a is used twice'],
    [[JOIN, '1 b cancel'], {}, 'line 3: no order has the id b'],
    [['1 a limit buy 1@100', '0 a cancel'], {}, 'line 3: order a is cancelled before it is sent'],
    [[JOIN], { q: 2 }, 'q is a chance'],
    [[JOIN], { latencyMs: -1 }, 'The latency must be zero or more'],
    [[JOIN], { commission: '1%' }, 'The commission must be a plain decimal'],
    [[JOIN], { queue: 'exact' }, 'not exact'],
  ])('refuses %j with %j', async (orders, options, message) => {
    await expect(run(twoBooks, orders, options)).rejects.toThrow(message);
  });

  it('times orders across midnight and across time zones', async () => {
    const night = twoBooks.map((line) => line.replace('09:30:00', '23:59:00').replace('09:30:01', '00:01:00'));
    const order = { side: 'buy', type: 'market', quantity: 1 } as const;
    const first = async (recording: string, time: string) =>
      (await backtest({ recording, orders: [{ ...order, time }] })).fills[0];
    expect(await first(save(night), '00:01:00')).toMatchObject({ time: '00:01:00.000', price: 105 });
    expect(await first(DEMO_MBO, '2024-03-01T17:31:00+08:00')).toMatchObject({ time: '2024-03-01T09:31:00.000Z' });
  });

  it('gives plain data with a bounded series, reports progress and can be stopped', async () => {
    const shares: number[] = [];
    const options = { recording: DEMO_MBO, orders: readFileSync(DEMO_ORDERS, 'utf8') };
    const result = await backtest({ ...options, onProgress: (share) => shares.push(share) });
    expect(JSON.parse(JSON.stringify(result))).toEqual(result);
    expect(result.series.length).toBeGreaterThan(400);
    expect(result.series.length).toBeLessThanOrEqual(1000);
    expect(result.series.some(({ wait }) => wait > 0)).toBe(true);
    expect(result.series.at(-1)).toMatchObject({
      position: result.summary.position,
      profit: Number(result.summary.profit),
    });
    expect([shares.length > 1, shares.at(-1), shares]).toEqual([true, 1, shares.toSorted()]);
    await expect(backtest({ ...options, signal: AbortSignal.abort() })).rejects.toThrow('aborted');
  });
});

describe('a strategy', () => {
  function randomTrader(seed: number) {
    const random = seededRandom(seed);
    return {
      onBook(market: Market) {
        const [bid] = market.bids();
        if (!bid || !random.chance(0.3)) return;
        const open = market.openOrders();
        if (open.length > 6) market.cancel(random.pick(open).id);
        const [side, type] = [random.pick(['buy', 'sell'] as const), random.pick(['limit', 'limit', 'ioc'] as const)];
        market.place({ side, type, price: bid.price + random.between(-3, 4) / 2, quantity: random.between(1, 30) });
      },
    };
  }

  it('hears of each fill with the position that it made, and can answer it', async () => {
    const seen: number[] = [];
    const strategy = {
      onBook: (market) => market.time === '09:30:00.000' && market.place({ side: 'buy', type: 'market', quantity: 2 }),
      onFill(fill, market) {
        seen.push(market.position);
        if (fill.side === 'buy') market.place({ side: 'sell', price: fill.price + 2, quantity: fill.quantity });
      },
    };
    const { summary } = await backtest({ recording: save(snapshots('9@100 | 9@101', '9@104 | 9@105')), strategy });
    expect([seen, summary.profit]).toEqual([[2, 0], '4']);
  });

  it.each([DEMO_SNAPSHOTS, DEMO_MBO])('never fills beyond a limit or a quantity on %s', async (recording) => {
    const { fills, orders, summary } = await backtest({ recording, strategy: randomTrader(1), latencyMs: 30 });
    const byId = new Map(orders.map((order) => [order.id, order]));
    const sign = ({ side }) => (side === 'buy' ? 1 : -1);
    expect(fills.length).toBeGreaterThan(100);
    expect(fills.filter((fill) => sign(fill) * (fill.price - byId.get(fill.orderId)!.price!) > 0)).toEqual([]);
    expect(orders.filter(({ filled, quantity }) => filled > quantity || !Number.isInteger(filled))).toEqual([]);
    expect(summary.position).toBe(sum(orders, (order) => sign(order) * order.filled));
  });

  it('gets the same fills whether or not the recording goes on', async () => {
    const firstHalf = save(readFileSync(DEMO_SNAPSHOTS, 'utf8').split('\n').slice(0, 300));
    const early = await backtest({ recording: firstHalf, strategy: randomTrader(2) });
    const whole = await backtest({ recording: DEMO_SNAPSHOTS, strategy: randomTrader(2) });
    expect(early.fills.length).toBeGreaterThan(50);
    expect(whole.fills.slice(0, early.fills.length)).toEqual(early.fills);
  });
});

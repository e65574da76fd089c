import { describe, expect, it } from 'vitest';
import { mbo, replayed, save, snapshots } from './support.js';

describe('Databento', () => {
  it('leaves the book alone on a trade and a fill, until the cancel that follows', async () => {
    const { books, steps } = await replayed(save(mbo('A A 10@101 1', 'T B 4@101', 'F A 4@101 1', 'C A 4@101 1')));
    expect(books).toEqual([' | 10@101', ' | 10@101', ' | 10@101', ' | 6@101']);
    expect(steps.flatMap(({ flows }) => flows).at(-1)).toMatchObject({ traded: 4, cancelled: 0, leaves: 6 });
  });

  it('moves a modified order, keeps its rank only when it shrinks, and empties the book on a reset', async () => {
    const { books, steps } = await replayed(save(mbo('A B 10@99 1', 'M B 7@99 1', 'M B 7@98 1', 'R N')));
    expect(books).toEqual(['10@99 | ', '7@99 | ', '7@98 | ', ' | ']);
    expect(steps.map(({ flows }) => flows.at(-1)?.rank)).toEqual([1, 1, 2, undefined]);
  });

  it('reads prices in billionths, and tells apart order ids beyond the safe integers', async () => {
    const events = mbo('A B 1@5510000000 18446744073709551614', 'A B 2@5510000000 18446744073709551615');
    expect((await replayed(save(events))).books.at(-1)).toBe('3@5.51 | ');
  });

  it('says when the book is incomplete', async () => {
    expect((await replayed(save(mbo('C B 1@99 7')))).notes).toContain('1 event named an order that was never added');
  });

  it.each([
    [['A B 1@99 1', 'A B 1@99 1'], 'line 3: order 1 is added while it is already in the book'],
    [['A B 1@99 1', 'C B 2@99 1'], 'line 3: 2 is taken from order 1, which has 1'],
    [['X B 1@99 1'], 'line 2: action is "X"'],
    [['A B 1@99 1.23E+15'], 'with all its digits'],
  ])('refuses %j', async (events, message) => {
    await expect(replayed(save(mbo(...events)))).rejects.toThrow(message);
  });

  it('never mixes two instruments in one book', async () => {
    const path = save(mbo('A B 1@99 1', 'A B 2@50 2').map((line, index) => `${line},${['symbol', 'AA', 'BB'][index]}`));
    await expect(replayed(path)).rejects.toThrow('both AA and BB. Choose one with --instrument');
    await expect(replayed(path, { instrument: 'CC' })).rejects.toThrow('has no CC. It holds AA, BB');
    expect((await replayed(path, { instrument: 'BB' })).books).toEqual(['2@50 | ']);
  });
});

describe('LOBSTER', () => {
  const messages = ['34200.1,1,11,5,1000000,1', '34200.2,4,11,5,1000000,1', '34200.3,3,7,2,990000,1'];
  const book = ['1010000,9,1000000,5', '1010000,9,990000,8', '1010000,9,990000,6'];

  it('takes a level from the book file as it comes into view', async () => {
    const { books, notes } = await replayed([save(messages), save(book)]);
    expect(books).toEqual(['5@100 | 9@101', '8@99 | 9@101', '6@99 | 9@101']);
    expect(notes).toContain('1 message named');
  });

  it('asks for the book file when messages name orders that it has not seen', async () => {
    const { books, notes } = await replayed(save(messages));
    expect(books).toEqual(['5@100 | ', ' | ', ' | ']);
    expect(notes).toContain('Give the orderbook file');
  });

  it("reads seconds with an exponent, and does not take a spreadsheet's error for a comment", async () => {
    expect((await replayed(save('3.42E+04,1,11,5,1000000,1'))).steps[0].timeMs).toBe(34_200_000);
    await expect(replayed(save(['#DIV/0!,1,12,5,1000000,1', ...messages]))).rejects.toThrow('line 1: column 1');
  });

  it('reads the dummy price of an empty level as no level', async () => {
    expect((await replayed([save([messages[0]]), save('9999999999,0,1000000,5')])).books).toEqual(['5@100 | ']);
  });

  it.each([
    [book.with(2, '1010000,9,990000,7'), 'line 3: this row does not follow from its message'],
    [book.slice(0, 2), 'ends before this message'],
    [[...book, book[2]], 'more rows than there are messages'],
  ])('refuses the book file %j', async (rows, message) => {
    await expect(replayed([save(messages), save(rows)])).rejects.toThrow(message);
  });
});

describe('Shanghai', () => {
  const orders = [
    '证券代码,委托时间,订单类型,原始订单号,委托价格,委托数量,买卖方向,业务序列号',
    '600000,09:30:00.010,A,1,10.00999999999999,300,S,1',
    '600000,09:30:00.020,A,2,10.01,200,B,3',
    '600000,09:30:00.030,D,2,10.01,200,B,4',
  ];
  const trades = [
    'TradTime,TradPrice,TradVolume,TradeBuyNo,TradeSellNo,TradeBSFlag,BizIndex',
    '09:30:00.020,10.01,300,2,1,B,2',
  ];

  it('merges the two files in either order, and adds an aggressor only after its trades', async () => {
    const { books, notes } = await replayed([save(trades), save(orders)]);
    expect([books, notes]).toEqual([[' | 300@10.01', ' | ', '200@10.01 | ', ' | '], '']);
  });

  it('refuses one file without the other, rows out of order, and files of different recordings', async () => {
    await expect(replayed(save(orders))).rejects.toThrow('needs both its order file and its trade file');
    await expect(replayed([save([...orders, orders[1]]), save(trades)])).rejects.toThrow(
      'line 5: BizIndex 1 comes after 4',
    );
    await expect(replayed([save(orders), save(snapshots('1@99|1@101'))])).rejects.toThrow('not one recording');
  });
});

describe('Binance', () => {
  const stream = (...messages: object[]) =>
    save(messages.map((data, index) => `${1.7e12 + index} ${JSON.stringify(data)}`));
  const snapshot = (
    lastUpdateId: number,
    bids = [
      ['100', '1'],
      ['99', '2'],
    ],
  ) => ({ lastUpdateId, bids, asks: [['101', '1']] });
  const update = (U: number, u: number, ...b: string[][]) => ({ e: 'depthUpdate', U, u, b, a: [] });

  it('applies the updates that waited for the snapshot, at the time of the snapshot', async () => {
    const { steps } = await replayed(stream(update(1, 5, ['100', '7']), update(6, 8, ['100', '3']), snapshot(6)));
    expect(steps.map(({ time, sequence, book }) => [time, sequence, book])).toEqual([
      ['1700000000002', 6, '1@100 2@99 | 1@101'],
      ['1700000000002', 8, '3@100 2@99 | 1@101'],
    ]);
  });

  it('reports a gap and withholds the book until the next snapshot', async () => {
    const path = stream(snapshot(1), update(2, 2), update(4, 4), update(5, 5), snapshot(5), update(6, 6));
    const { steps, notes } = await replayed(path);
    expect(steps.map(({ sequence }) => sequence)).toEqual([1, 2, 5, 6]);
    expect(notes).toContain('line 3: gap: updates between 2 and 4 are missing');
  });

  it('follows pu in a futures stream', async () => {
    const path = stream(
      snapshot(5),
      { ...update(3, 5), pu: 1 },
      { ...update(9, 9), pu: 5 },
      { ...update(10, 11), pu: 8 },
    );
    const { steps, notes } = await replayed(path);
    expect(steps.map(({ sequence }) => sequence)).toEqual([5, 5, 9]);
    expect(notes).toContain('1 gap');
  });

  it("shows nothing beyond the snapshot's depth, except the best level once the price has moved there", async () => {
    const path = stream(snapshot(1), update(2, 2, ['97', '4'], ['96', '5']), update(3, 3, ['100', '0'], ['99', '0']));
    const { books, notes } = await replayed(path);
    expect(books.slice(1)).toEqual(['1@100 2@99 | 1@101', '4@97 | 1@101']);
    expect(notes).toContain("beyond the snapshot's depth");
  });

  it('renews its depth from a snapshot that the stream has already passed, without going back', async () => {
    const deeper = snapshot(1, [
      ['100', '1'],
      ['99', '2'],
      ['98', '3'],
    ]);
    const { books, notes } = await replayed(stream(snapshot(1), update(2, 2, ['100', '5']), deeper, update(3, 3)));
    expect([books.at(-1), notes]).toEqual(['5@100 2@99 3@98 | 1@101', '']);
  });

  it('does not count a fall in a level as cancelled when a trade explains it', async () => {
    const trade = { e: 'trade', p: '99', q: '0.3', m: true };
    const { steps } = await replayed(stream(snapshot(1), trade, update(2, 2, ['99', '1.6'])));
    expect(steps.at(-1)?.flows).toMatchObject([{ cancelled: 0.1, leaves: 1.6 }]);
  });

  it('refuses a stream with no snapshot, and names a damaged line', async () => {
    await expect(replayed(stream(update(1, 1)))).rejects.toThrow('no depth snapshot');
    await expect(replayed(stream(snapshot(1), update(2, 2, ['x', '1'])))).rejects.toThrow(
      'line 2: not a Binance message',
    );
  });
});

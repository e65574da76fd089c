import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { parseTime } from '../../src/replay/files/time.js';
import { replayed, save } from './support.js';

const HEADER = 'UpdateTime,LastPrice,Volume,Turnover,BidPrice1,BidVolume1,AskPrice1,AskVolume1';
const ROWS = ['09:30:00,10.5,0,0,10.5,1200,10.6,7', '09:30:01,10.6,2,21.2,10.5,1200,10.6,5'];
const PLAIN = [HEADER, ...ROWS].join('\n');

async function outcome(content, options?) {
  const { steps } = await replayed(save(content), options);
  return steps.map(({ book, flows, timeMs }) => [timeMs, book, ...flows.map(({ traded }) => traded)]);
}

const EXPECTED = [
  [34_200_000, '1200@10.5 | 7@10.6'],
  [34_201_000, '1200@10.5 | 5@10.6', 2],
];

describe('a snapshot file', () => {
  it.each([
    ['as it is', PLAIN],
    ['with Chinese names', PLAIN.replace(HEADER, '时间,最新价,成交量,成交额(元),买一价,买一量,卖一价,卖一量')],
    [
      "with CTP's Chinese names",
      PLAIN.replace(HEADER, '最后修改时间,最新价,数量,成交金额,申买价一,申买量一,申卖价一,申卖量一'),
    ],
    [
      'with levels counted from zero',
      PLAIN.replace(/BidP.*/, 'bids[0].price,bids[0].amount,asks[0].price,asks[0].amount'),
    ],
    ['with one level that has no number', PLAIN.replace(/BidP.*/, 'Bid,Bid Size,Ask,Ask Size')],
    ['gzipped in UTF-16', gzipSync(Buffer.from(`\ufeff${PLAIN}`, 'utf16le'))],
    ['with tabs', PLAIN.replaceAll(',', '\t')],
    ['with semicolons and decimal commas', PLAIN.replaceAll(',', ';').replaceAll('.', ',').replaceAll('1200', '1.200')],
    ['with thousands marks in quotes', PLAIN.replaceAll('1200', '"1,200"')],
    ['under a title, with blank rows', `Quotes, 1 March,,,,,,\n\n${PLAIN}\n,,,,,,,\n`],
    ['with a repeated header', [HEADER, ROWS[0], HEADER, ROWS[1]].join('\n')],
    ['with float noise and exponents', PLAIN.replace('10.6,5', '10.59999999999999,5').replace('21.2', '2.12E+001')],
    ['with packed times', PLAIN.replace('09:30:00', '93000000').replace('09:30:01', '93001000')],
    ['with its columns reversed', PLAIN.replace(/.+/g, (line) => line.split(',').reverse().join(','))],
  ])('is read %s', async (_, content) => {
    expect(await outcome(content)).toEqual(EXPECTED);
  });

  it('is read through a mapping when its names are unusual', async () => {
    const content = PLAIN.replace('LastPrice', 'Lp').replace('BidPrice1', 'Geld');
    await expect(outcome(content)).rejects.toThrow('missing columns: last_price, bid_price_1');
    expect(await outcome(content, { columns: { last_price: 'Lp', bid_price_1: 'Geld' } })).toEqual(EXPECTED);
    await expect(outcome(content, { columns: { last_price: 'Px' } })).rejects.toThrow('there is no column Px');
    await expect(outcome(content, { columns: { lastprice: 'Lp' } })).rejects.toThrow('No column is known as lastprice');
  });

  it.each(['1.7976931348623157e+308', '1.797e308', '0.000', '', 'NaN'])(
    'has no level at a price of "%s"',
    async (price) => {
      expect((await outcome([HEADER, `09:30:00,10.5,0,0,10.5,3,${price},0`]))[0][1]).toBe('3@10.5 | ');
    },
  );

  it.each([
    [PLAIN.replace('21.2', '2l.2'), 'line 3: Turnover is "2l.2", which is not a number'],
    [PLAIN.replace('21.2', '0x15'), 'line 3: Turnover is "0x15"'],
    [PLAIN.slice(0, -7), 'line 3: expected 8 values and found 6'],
    [PLAIN.replace('21.2', '21,2'), 'line 3: expected 8 values and found 9'],
    [PLAIN.replace('10.6,5', '10.6,-5'), 'line 3: AskVolume1 is "-5"'],
    [PLAIN.replace('10.6,5', ',5'), 'line 3: AskPrice1 is ""'],
    [PLAIN.replace('21.2', '"21.2'), 'line 3: a quote is not closed'],
    [PLAIN.replace('09:30:01', '09:20:00'), 'line 3: the time goes back'],
    [PLAIN.replace('09:30:00', '01/03/2024 09:30:00'), 'line 2: UpdateTime is "01/03/2024 09:30:00"'],
    [PLAIN.replace('Turnover', 'Volume'), 'two columns are called Volume'],
    [PLAIN.replace('Turnover', 'BuyPrice1'), 'both BuyPrice1 and BidPrice1 could be bid_price_1'],
    [`${HEADER}\n09:30:00,10,0,0,10,"1,200",11,7`, 'line 2: BidVolume1 is "1,200", which is not clear'],
    [`${HEADER},BidPrice2,BidVolume2\n${ROWS[0]},10.55,1`, 'line 2: the bid prices are out of order'],
    [HEADER, 'no snapshots'],
    ['\n', 'the file is empty'],
  ])('is refused with the cause (%#)', async (content, message) => {
    await expect(outcome(content)).rejects.toThrow(message);
  });

  it('is refused when its volume is for each row and not cumulative', async () => {
    const rows = Array.from({ length: 20 }, (_, index) => `09:30:${10 + index},10,${1 + (index % 2)},10,10,1,11,1`);
    await expect(outcome([HEADER, ...rows])).rejects.toThrow('not cumulative');
  });
});

describe('time', () => {
  const hours = async (header: string, ...times: string[]) => {
    const rows = times.map((time) => `${time},10,0,0,10,1,11,1`);
    return (await outcome([HEADER.replace('UpdateTime', header), ...rows])).map(
      ([timeMs]) => Number(timeMs) / 3_600_000,
    );
  };

  it('runs on across midnight in a night session', async () => {
    expect(await hours('time', '21:00:00', '23:30:00', '00:30:00', '09:00:00', '15:00:00', '09:00:00')).toEqual([
      21, 23.5, 24.5, 33, 39, 57,
    ]);
  });

  it("puts the night session of Monday's trading day on Friday evening", async () => {
    const times = ['20231201,15:00:00', '20231204,21:00:00', '20231204,01:00:00', '20231204,09:00:00'];
    expect(await hours('TradingDay,UpdateTime', ...times)).toEqual([15, 21, 25, 81]);
  });

  it("accepts Zhengzhou's calendar date in the trading day's column", async () => {
    expect(await hours('TradingDay,UpdateTime', '20231205,15:00:00', '20231205,21:00:00', '20231206,09:00:00')).toEqual(
      [15, 21, 33],
    );
  });

  it.each([
    ['9:30', { ms: 34_200_000 }],
    ['34200.000000001', { ms: 34_200_000.000_001 }],
    ['1:30:00 PM', { ms: 48_600_000 }],
    ['1970.01.03T00:00:01.5', { day: 2, ms: 1500 }],
    ['1970-01-03 00:00:00+05:30', { day: 2, ms: 0, zoneMs: 19_800_000 }],
    ['1723161255030314667', { day: 19_943, ms: 86_055_030.314_667, zoneMs: 0 }],
    ['2024-02-30 09:30:00', undefined],
    ['25:00:00', undefined],
    ['93000', undefined],
  ])('reads %s', (text, stamp) => {
    expect(parseTime(text)).toEqual(stamp);
  });
});

import { describe, expect, it } from 'vitest';
import { scoreFills } from '../../bench/replay/fills.js';
import { scoreInference } from '../../bench/replay/inference.js';
import { DEFAULT_QUEUE_MODEL } from '../../src/replay/backtest/simulation.js';
import { backtest } from '../../src/replay/index.js';
import { sum } from '../../src/replay/numbers.js';
import { Recording } from '../../src/replay/recording.js';
import { runCli } from '../support/cli.js';
import { sharedData } from '../support/shared-data.js';

const amazon = (name: string) => `lobster/AMZN_2012-06-21_34200000_57600000_${name}.csv.gz`;
const microsoft = (name: string) => `lobster/MSFT_2012-06-21_34200000_37800000_${name}_50.csv.gz`;
const shanghai = (name: string) => `shanghai/600519-20230201-${name}.csv.gz`;

describe('verification', () => {
  it.for([
    [[microsoft('message')], microsoft('orderbook'), 0, /227 messages named.*Verified: 1,000 of 1,000/s],
    [[amazon('message_1')], amazon('orderbook_1'), 0, /7,467 messages named.*Verified: 57,515 of 57,515/s],
    [[amazon('message_1')], amazon('orderbook_1.EDITED-semicolons'), 1, /Verification failed.*line 19303:/],
    [['databento/ARL-mbo.csv.gz'], 'databento/ARL-mbp10.csv.gz', 0, /5,886 rows.*Verified: 3,928 of 3,928/s],
    [[shanghai('entrust'), shanghai('trade')], shanghai('snapshot'), 0, /trades\.\nVerified: 4,847 of 4,847/],
    [['binance/spot-btcusdt.gz'], 'binance/spot-btcusdt.gz', 0, /^(?!.*gap).*Verified: 564 of 564/s],
    [['binance/futures-btcusdt.gz'], 'binance/futures-btcusdt.gz', 0, /^(?!.*gap).*Verified: 629 of 629/s],
  ] as const)('of %s against %s ends with %d', async ([files, reference, code, summary], context) => {
    const paths = files.map((file) => sharedData(context, file));
    const result = await runCli(['rebuild', ...paths, '--verify', sharedData(context, reference)]);
    expect([result.code, result.stderr]).toEqual([code, expect.stringMatching(summary)]);
  });
});

describe('real snapshots', () => {
  const infer = async (context, file: string, ...flags: string[]) =>
    JSON.parse((await runCli(['infer', sharedData(context, `snapshots/${file}`), '--json', ...flags])).stdout);
  const load = (context, file: string) =>
    Recording.use([sharedData(context, `snapshots/${file}`)], {}, async (recording) => {
      const all = [];
      for await (const batch of (await recording.snapshots()).snapshots) all.push(...batch);
      return all;
    });

  it.for([
    ['IF2101-20210104.csv.gz', 27_955, 1, { tick: 0.2, multiplier: 300 }, 84_288 - 240],
    ['cu1909-20190916.csv', 200, 1, { tick: 10, multiplier: 5 }, 9020 - 7360],
    ['shenzhen-20220601.csv.gz', 20_980, 5, { tick: 0.01, multiplier: 1 }, 110_711_879],
    ['al1712-gbk.csv', 24, 1, { tick: 5, multiplier: 5 }, 16 - 8],
  ] as const)(
    'of %s give their tick and multiplier, and all their volume',
    async ([file, count, instruments, contract, volume], context) => {
      const { rows, summary } = await infer(context, file);
      expect(summary).toMatchObject({
        snapshots: count,
        contracts: Array(instruments).fill({ ...contract, turnoverFault: null }),
      });
      expect(sum(rows, (row) => row.traded)).toBe(volume);
      expect(rows.filter(({ quality }) => quality !== 'ok' && quality !== 'auction')).toEqual([]);
    },
  );

  it('of IF2101 have their VWAP at an earlier quote in 44% of traded intervals, and between the two in 36%', async (context) => {
    const all = await load(context, 'IF2101-20210104.csv.gz');
    const places = all.slice(1).flatMap((later, index) => {
      const { volume, turnover, levels } = all[index];
      const vwap = (later.turnover - turnover) / (later.volume - volume) / 300;
      const [overBid, underAsk] = [vwap - levels.bid[0].price, levels.ask[0].price - vwap];
      const inside = Math.min(overBid, underAsk);
      return later.volume === volume ? [] : [Math.abs(inside) < 1e-6 ? 'at' : inside > 0 ? 'between' : 'outside'];
    });
    const percent = (place: string) =>
      Math.round((100 * places.filter((other) => other === place).length) / places.length);
    expect([percent('at'), percent('between')]).toEqual([44, 36]);
  });

  it("of 289 contracts are read in their columns' order, with no level at 0.000 and no trust in Zhengzhou's turnover", async (context) => {
    const file = 'many-contracts-20231201.csv';
    const { contracts } = (await infer(context, file)).summary;
    const contract = (name: string) => contracts.find(({ instrument }) => instrument === name);
    expect(contracts).toHaveLength(289);
    expect(contract('rb2401')).toMatchObject({ tick: 1, multiplier: 10, depth: 5 });
    expect(contract('b2401')).toMatchObject({ multiplier: 10, depth: 1 });
    expect(contract('FG401')).toMatchObject({ multiplier: null, turnoverFault: expect.stringContaining('Zhengzhou') });
    const { levels } = (await load(context, file)).find(({ instrument }) => instrument === 'rb2401');
    expect([levels.bid[0].price, levels.ask[0].price, levels.ask[4].price]).toEqual([3920, 3921, 3925]);
  });

  it('that a spreadsheet saved are said to have lost the turnover and the hour, and neither is invented', async (context) => {
    const path = sharedData(context, 'snapshots/TF1706-gbk-excel.csv');
    const { stdout, stderr } = await runCli(['infer', path]);
    expect(stderr).toMatch(/755 no-turnover\..*multiplier unknown; the turnover has lost its digits.*lost their hour/s);
    expect(stdout).toMatch(/^(\d\d:\d\d\.\d,.*\n)+$/m);
    await expect(backtest({ recording: path })).rejects.toThrow('lost their hour');
  });

  it('with no book are refused by the names of the missing columns', async (context) => {
    const { code, stderr } = await runCli(['infer', sharedData(context, 'snapshots/TA505-20241010.csv.gz')]);
    expect([code, stderr]).toEqual([
      1,
      expect.stringContaining('bid_price_1, bid_quantity_1, ask_price_1, ask_quantity_1'),
    ]);
  });
});

describe('on the Shanghai day', () => {
  it('the default method puts over 70% of the volume at the right price, where the last price puts 40%', async (context) => {
    const { depletion, vwap, lastPrice } = await scoreInference(sharedData(context, '.'));
    expect(lastPrice.rightPrice).toBeCloseTo(0.4, 2);
    expect(vwap.rightPrice).toBeGreaterThan(0.61);
    expect(depletion.rightPrice).toBeGreaterThan(0.7);
    expect(depletion.cancelledError).toBeLessThan(vwap.cancelledError);
    expect(depletion.addedError).toBeLessThan(vwap.addedError);
  });

  it('the exact queue repeats every real fill, and no model does measurably better from snapshots than the default', async (context) => {
    const { exact, ...models } = (await scoreFills(sharedData(context, '.'), 5)).scores;
    expect(exact).toMatchObject({ quantityError: 0, meanTimeErrorSeconds: 0 });
    expect(models[DEFAULT_QUEUE_MODEL].quantityError).toBeCloseTo(
      Math.min(...Object.values(models).map((m) => m.quantityError)),
      3,
    );
    expect(models[DEFAULT_QUEUE_MODEL].quantityError).toBeLessThan(0.11);
  });
});

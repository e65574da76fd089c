import { describe, expect, it } from 'vitest';
import { sum } from '../../src/replay/numbers.js';
import { Recording } from '../../src/replay/recording.js';
import { Inference } from '../../src/replay/snapshots/infer.js';
import { seededRandom } from '../support/random.js';
import { DEMO_SNAPSHOTS, save, snapshots } from './support.js';

const KNOWN = { tick: 1, multiplier: 1 };

function inferred(path: string, options = {}) {
  return Recording.use([path], options, async (recording) => {
    const { contracts, snapshots: batches } = await recording.snapshots();
    const inference = new Inference(contracts[0], recording.options.method);
    const intervals = [];
    for await (const batch of batches)
      for (const snapshot of batch) intervals.push({ snapshot, ...inference.next(snapshot) });
    return { contract: contracts[0], intervals };
  });
}

/** The last interval: its quality, then "side price: traded cancelled added leaves" for each level. */
async function lastInterval(lines: string[], options = {}) {
  const { flows, quality } = (await inferred(save(lines), { ...KNOWN, ...options })).intervals.at(-1)!;
  return [quality, ...flows.map((f) => `${f.side} ${f.price}: ${f.traded} ${f.cancelled} ${f.added} ${f.leaves}`)];
}

describe.each(['vwap', 'depletion'])('the %s method', (method) => {
  const between = (...rows: string[]) => lastInterval(snapshots(...rows), { method });

  it('sees only cancellations and additions while the volume stands still', async () => {
    expect(await between('10@100 | 5@101', '4@100 | 8@101')).toEqual(['ok', 'bid 100: 0 6 0 4', 'ask 101: 0 0 3 5']);
  });

  it('trades buyers through the asks below the average price, and in part above it', async () => {
    expect(await between('9@100 | 5@101 8@102 7@103', '9@100 | 4@102 7@103 | 5@101 3@102')).toEqual([
      'ok',
      'ask 101: 5 0 0 0',
      'ask 102: 3 1 0 4',
    ]);
  });

  it('does the mirror image for sellers', async () => {
    expect(await between('5@100 8@99 | 9@101', '7@99 | 9@101 | 5@100 3@99')).toEqual([
      'ok',
      'bid 100: 5 0 0 0',
      'bid 99: 3 0 2 5',
    ]);
  });

  it('splits the volume between the bid and the ask when the average lies between them', async () => {
    expect(await between('10@100 | 10@101', '7@100 | 9@101 | 3@100 1@101')).toEqual([
      'ok',
      'bid 100: 3 0 0 7',
      'ask 101: 1 0 0 9',
    ]);
  });

  it('neither cancels a level that leaves the visible depth nor adds one that enters it', async () => {
    const [deep, high] = ['1@100 2@99 3@98 | 1@105', '4@101 1@100 2@99 | 1@105'];
    expect(await between(deep, high)).toEqual(['ok', 'bid 101: 0 0 4 0']);
    expect(await between(high, deep)).toEqual(['ok', 'bid 101: 0 4 0 0']);
  });

  it('trades against a book with only one side', async () => {
    expect(await between('50@110 |', '44@110 | | 6@110')).toEqual(['ok', 'bid 110: 6 0 0 44']);
  });

  it("puts an auction's volume at its price, and takes nothing from its indicative book", async () => {
    expect(await between('30@100 | 30@100', '5@99 | 2@100 | 30@100')).toEqual(['auction', 'ask 100: 30 0 0 2']);
  });

  it('conserves volume and turnover in whole quantities, whatever the books', async () => {
    const random = seededRandom(6);
    const side = (from: number, direction: number) => {
      let price = from;
      const level = () => `${random.between(1, 30)}@${(price += direction * random.between(1, 3))}`;
      return Array.from({ length: random.between(direction > 0 ? 1 : 0, 3) }, level).join(' ');
    };
    const trade = () => `${random.between(1, 40)}@${random.between(9990, 10_010)}`;
    for (let round = 0; round < 15; round++) {
      const rows = Array.from({ length: 60 }, () => {
        const middle = random.between(9995, 10_005);
        return `${side(middle, -1)} | ${side(middle, 1)} | ${Array.from({ length: random.between(1, 4) }, trade).join(' ')}`;
      });
      const { intervals } = await inferred(save(snapshots(...rows)), { ...KNOWN, method });
      intervals.slice(1).forEach(({ snapshot, flows, quality }, index) => {
        const earlier = intervals[index].snapshot;
        expect([quality, sum(flows, (f) => f.traded), sum(flows, (f) => f.traded * f.price)]).toEqual([
          'ok',
          snapshot.volume - earlier.volume,
          snapshot.turnover - earlier.turnover,
        ]);
        const quantities = flows.flatMap(({ traded, cancelled, added, leaves }) => [traded, cancelled, added, leaves]);
        expect(quantities.filter((quantity) => !Number.isInteger(quantity) || quantity < 0)).toEqual([]);
      });
    }
  });
});

describe('inference', () => {
  const steady = snapshots('9@100 | 9@101', '9@100 | 8@101 | 1@101', '9@100 | 7@101 | 1@101');
  const then = (counters: string) => [...steady, `09:30:09,${counters},100,9,,,,,101,5,,,,`];

  it('trades through every level before the VWAP, also one that has been refilled', async () => {
    const lines = snapshots('9@100 | 1@101 1@102 9@103', '9@100 | 2@101 3@103 | 1@101 1@102 6@103');
    const rows = ['ok', 'ask 101: 1 0 2 0', 'ask 102: 1 0 0 0', 'ask 103: 6 0 0 3'];
    expect(await lastInterval(lines, { method: 'vwap' })).toEqual(rows);
  });

  it('uses the later book and the last price by default, where the average alone misleads', async () => {
    const lines = snapshots('4@100 9@99 | 4@104 9@105', '9@99 | 9@105 | 4@100 4@104 2@102');
    expect(await lastInterval(lines)).toContain('bid 102: 2 0 0 0');
    expect(await lastInterval(lines, { method: 'vwap' })).toContain('bid 100: 5 0 0 0');
  });

  it.each([['101,4,9999'], ['101,4,150'], ['101,4,404.5'], ['101,4,']])(
    'uses the last price for the counters %s',
    async (counters) => {
      expect(await lastInterval(then(counters))).toEqual(['turnover-unmet', 'ask 101: 2 0 0 5']);
    },
  );

  it('counts from zero when the counters fall, and infers no cancellation across the break', async () => {
    expect(await lastInterval(then('101,1,101'))).toEqual(['reset', 'ask 101: 1 0 0 5']);
  });

  it("recognises Zhengzhou's turnover, which is the volume times a rounded average", async () => {
    const rows = Array.from(
      { length: 14 },
      (_, n) => `09:30:${10 + n},${100 + (n % 2)},${50 + n},${(50 + n) * 100},100,9,,,,,101,9,,,,`,
    );
    const { contract, intervals } = await inferred(save([steady[0], ...rows]));
    expect(contract.turnoverFault).toContain('Zhengzhou');
    expect(intervals.at(-1)).toMatchObject({ quality: 'no-turnover', flows: [{ price: 101, traded: 1 }] });
  });

  it('conserves fractional volume', async () => {
    expect(await lastInterval(snapshots('0.5@100 | 0.75@101', '0.25@100 | 0.25@101 | 0.25@100 0.5@101'))).toEqual([
      'ok',
      'bid 100: 0.25 0 0 0.25',
      'ask 101: 0.5 0 0 0.25',
    ]);
  });

  it('works out the tick and the multiplier, and doubts given ones that the data contradicts', async () => {
    expect((await inferred(DEMO_SNAPSHOTS)).contract).toMatchObject({ tick: 0.5, multiplier: 10, turnoverFault: null });
    expect((await inferred(DEMO_SNAPSHOTS, { multiplier: 5 })).contract.turnoverFault).toContain('does not agree');
    await expect(inferred(DEMO_SNAPSHOTS, { tick: 1 })).rejects.toThrow('is not a whole number of ticks of 1');
  });
});

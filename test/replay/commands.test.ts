import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { generateRecording } from '../../examples/generate-recording.js';
import { runCli } from '../support/cli.js';
import { DEMO_MBO, DEMO_ORDERS, DEMO_SNAPSHOTS, mbo, save, snapshots } from './support.js';

describe('evenbook rebuild', () => {
  const events = mbo('A B 5@99.5 1', 'A A 7@101 2', 'A B 2@99 3');
  const books = [
    'time,sequence,bid_price_1,bid_quantity_1,ask_price_1,ask_quantity_1,bid_price_2,bid_quantity_2,ask_price_2,ask_quantity_2',
    '2024-03-01T09:30:00Z,1,99.5,5,,,,,,',
    '2024-03-01T09:30:01Z,2,99.5,5,101,7,,,,',
    '2024-03-01T09:30:02Z,3,99.5,5,101,7,99,2,,',
    '',
  ].join('\n');

  it('writes the book after each event of standard input, and a summary on standard error', async () => {
    const result = await runCli(['rebuild', '-', '--levels', '2'], { input: events.join('\r\n') });
    expect(result).toMatchObject({ code: 0, stdout: books, stderr: 'Rebuilt 3 rows from Databento MBO.\n' });
  });

  it.each([
    [books, 0, 'Verified: 3 of 3'],
    [books.replace('99,2', '99,3'), 1, 'line 4: bid level 2 is 3 at 99 here, and 2 at 99 in the rebuilt book'],
    [books.replace('Z,3', 'Z,4'), 1, 'line 4: the recording never has sequence 4'],
    [books.split('\n')[0], 1, 'no row of the reference could be compared'],
  ])('verifies against a reference (%#)', async (reference, code, message) => {
    const result = await runCli(['rebuild', save(events), '--verify', save(reference)]);
    expect(result).toMatchObject({ code, stderr: expect.stringContaining(message) });
  });

  it('writes the rows before a damaged line, then fails with the line and the cause', async () => {
    const { code, stdout, stderr } = await runCli(['rebuild', save([...events, 'broken']), '--levels', '2']);
    expect([code, stdout]).toEqual([1, books]);
    expect(stderr).toMatch(/^evenbook: .*, line 5: expected 7 values and found 1\n$/);
  });

  it('leaves its input and an earlier result alone when it cannot run', async () => {
    const [input, result] = [save(events), save('earlier')];
    expect((await runCli(['rebuild', input, '-o', input])).stderr).toContain('would destroy the input');
    expect((await runCli(['rebuild', save('a,b\n1,2'), '-o', result])).code).toBe(1);
    expect([input, result].map((path) => readFileSync(path, 'utf8'))).toEqual([events.join('\n'), 'earlier']);
  });
});

describe('evenbook infer', () => {
  const lines = snapshots('10@100 | 10@101', '7@100 | 12@101 | 3@100');

  it('writes each level that changed, from a pipe, and says what it found', async () => {
    const { stdout, stderr } = await runCli(['infer', '-'], { input: lines.join('\n') });
    expect(stdout.split('\n')).toEqual([
      'time,volume,side,price,traded,cancelled,added,leaves,quality',
      '09:30:01,3,bid,100,3,0,0,7,ok',
      '09:30:01,3,ask,101,0,0,2,10,ok',
      '',
    ]);
    expect(stderr).toContain('tick 1, multiplier 1');
  });

  it('keeps interleaved instruments apart, and names each in its rows', async () => {
    const other = snapshots('1@50 | 1@55', '4@50 | 1@55');
    const path = save([`Kontrakt,${lines[0]}`, `a,${lines[1]}`, `b,${other[1]}`, `a,${lines[2]}`, `b,${other[2]}`]);
    const { rows, summary } = JSON.parse(
      (await runCli(['infer', path, '--json', '--column', 'instrument=Kontrakt'])).stdout,
    );
    expect(rows.map(({ instrument, price }) => `${instrument} ${price}`)).toEqual(['a 100', 'a 101', 'b 50']);
    expect(summary.contracts.map(({ tick }) => tick)).toEqual([1, 5]);
  });
});

describe('evenbook backtest', () => {
  it('writes the fills, then the position, the profit and the fill rate', async () => {
    const output = save('');
    const flags = ['--orders', DEMO_ORDERS, '--latency', '20ms', '--commission', '0.0001', '-o', output];
    const { stderr } = await runCli(['backtest', DEMO_SNAPSHOTS, ...flags]);
    expect(readFileSync(output, 'utf8')).toContain('\n2024-03-01T09:34:00.020Z,lift,buy,998,31,taker,30.938,61\n');
    expect(readFileSync('docs/backtesting.md', 'utf8')).toContain(stderr);
  });
});

describe('the examples', () => {
  it('hold the recording that the generator makes', () => {
    const stored = {
      events: gunzipSync(readFileSync(DEMO_MBO)).toString(),
      snapshots: readFileSync(DEMO_SNAPSHOTS, 'utf8'),
    };
    expect(generateRecording()).toEqual(stored);
  });

  it('run a strategy through the evenbook/replay export', () => {
    const output = execFileSync(process.execPath, ['--import', 'tsx', 'examples/strategy.ts'], { encoding: 'utf8' });
    expect(output).toMatch(/fills: \D*\d{3}/);
  });
});

import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { runCli, spawnCli } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { sharedData } from '../support/shared-data.js';

const file = scratchFolder();
const match = (input, ...flags) => runCli(['match', ...flags], { input });

const TAPE = 'O,1,S,10,101.5\nO,2,S,5,102\nO,3,B,12,102\nC,2\n';
const OUTPUT = 'T,1,S,1,3,10,101.50\nT,2,S,2,3,2,102.00\nX,2\n';

it('runs the example in its manual', async () => {
  const manual = readFileSync('docs/tapes.md', 'utf8');
  const [tape, output] = [...manual.matchAll(/```text\n(.*?)```/gs)].map(([, block]) => block);
  expect(await match(tape, '--book')).toMatchObject({ code: 0, stdout: output, stderr: '' });
});

it('reads a gzipped UTF-16 file with CRLF, and writes a file', async () => {
  const tape = file('tape.gz', gzipSync(Buffer.from(`\ufeff${TAPE.replaceAll('\n', '\r\n')}`, 'utf16le')));
  expect(await runCli(['match', tape, '-o', file('out.txt')])).toMatchObject({ code: 0, stdout: '' });
  expect(readFileSync(file('out.txt'), 'utf8')).toBe(OUTPUT);
});

it('answers each line as it arrives', async () => {
  const { child, exited } = spawnCli(['match']);
  child.stdin.write('O,7,B,1,1,IOC\n');
  expect(String(await once(child.stdout, 'data'))).toBe('X,7\n');
  child.stdin.end();
  expect((await exited).code).toBe(0);
});

it('stops at a bad line with its number and cause, after the output so far', async () => {
  expect(await match(`${TAPE}O,4,B,ten,100\nO,5,B,1,1,IOC\n`)).toMatchObject({
    code: 1,
    stdout: OUTPUT,
    stderr: 'evenbook: standard input: line 5: the quantity "ten" is not a plain number\n',
  });
});

it('reports a bad line and goes on with --skip-invalid', async () => {
  const { code, stdout, stderr } = await match(`C,x\n${TAPE}`, '--skip-invalid');
  expect([code, stdout]).toEqual([0, OUTPUT]);
  expect(stderr).toMatch(/line 1: the id "x".*skipped/);
});

it('stops at a line with no end', async () => {
  const { code, stdout, stderr } = await runCli(['match', file('endless.txt', `${TAPE}O,${'1'.repeat(70_000)}`)]);
  expect([code, stdout]).toEqual([1, OUTPUT]);
  expect(stderr).toContain('line 5 is longer than 65536 bytes');
});

it('ends quietly when its reader closes the pipe', async () => {
  const { child, exited } = spawnCli(['match', file('long.txt', 'O,1,B,1,1,IOC\n'.repeat(500_000))]);
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect(await exited).toMatchObject({ code: 0, stderr: '' });
});

it('refuses --decimals that no price could have', async () => {
  expect(await match('', '--decimals', '2.5')).toMatchObject({ code: 1, stderr: expect.stringContaining('0 to 15') });
});

describe('--expect', () => {
  it.each([
    ['kind;id\r\nt; 1;s;1;3;10;101,5\r\n\r\nT,2,S,2,3,2,102\r\nX,2', 0, 'all 3 lines are as expected'],
    [
      OUTPUT.replace('102.00', '102.01'),
      1,
      'line 2: expected T,2,S,2,3,2,102.01, but the tape gave T,2,S,2,3,2,102.00',
    ],
    [`${OUTPUT}X,9\n`, 1, 'line 4: expected X,9, but the tape gave no more'],
    [OUTPUT.replace('X,2\n', ''), 1, 'ends after 2 lines, but the tape gave X,2'],
  ])('compares by value and names the first difference (%#)', async (expected, code, verdict) => {
    const result = await match(TAPE, '--expect', file('expected.txt', expected));
    expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(verdict) });
  });

  it('ends at a difference although its input stays open', async () => {
    const { child, exited } = spawnCli(['match', file('tape.txt', TAPE), '--expect', '-']);
    child.stdin.write('X,99\n');
    expect((await exited).code).toBe(1);
  });
});

describe('public tapes', () => {
  it('gives the 8,428 lines of the apples tape', async (context) => {
    const [tape, expected] = ['input', 'output'].map((name) => sharedData(context, `tapes/apples-${name}.txt`));
    expect(await runCli(['match', tape, '--expect', expected])).toMatchObject({
      code: 0,
      stderr: 'evenbook: all 8428 lines are as expected\n',
    });
  });

  it('gives the hash of the equity-day tape', async (context) => {
    await runCli(['match', sharedData(context, 'tapes/equity-day.txt.gz'), '-o', file('day.txt')]);
    const hash = createHash('sha256').update(readFileSync(file('day.txt')));
    expect(hash.digest('hex')).toBe('9858cdc7d13a853830a8fb7bccac431eb8e1fc2b41d595bf49e3151ea041e401');
  });
});

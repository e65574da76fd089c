import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, symlinkSync } from 'node:fs';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readLines } from '../../src/text/input.js';
import { withOutput } from '../../src/text/output.js';
import { wholeLines } from '../../src/text/whole-lines.js';
import { scratchFolder } from '../support/scratch.js';

const file = scratchFolder();
const linesOf = async (content, options?) =>
  (await Readable.from(readLines(file('input', content), options)).toArray()).flat();

describe('input', () => {
  const plain = '价格,1\n\n2,3\n';
  const wide = (content: string) => Buffer.from(content, 'utf16le');

  it.each([
    ['UTF-8', plain],
    ['a byte-order mark', `\ufeff${plain}`],
    ['CRLF', plain.replaceAll('\n', '\r\n')],
    ['CR', plain.replaceAll('\n', '\r')],
    ['no end to the last line', plain.trimEnd()],
    ['UTF-16 LE', wide(`\ufeff${plain}`)],
    ['UTF-16 BE', wide(`\ufeff${plain}`).swap16()],
    ['unmarked UTF-16 LE', wide(plain)],
    ['unmarked UTF-16 BE', wide(plain).swap16()],
    ['GBK', Buffer.concat([Buffer.from('bcdbb8f1', 'hex'), Buffer.from(plain.slice(2))])],
    ['gzipped UTF-16', gzipSync(wide(`\ufeff${plain}`))],
  ])('reads the same lines from %s', async (_, content) => {
    expect(await linesOf(content)).toEqual(['价格,1', '', '2,3']);
  });

  it('reads no line from an empty file', async () => {
    expect(await linesOf('')).toEqual([]);
  });

  it('finds the same lines wherever the chunks are cut', async () => {
    const content = 'one\r\n\r\ntwo\rthree\n价';
    for (let cut = 0; cut <= Buffer.byteLength(content); cut++) {
      const bytes = Buffer.from(content);
      const blocks = wholeLines(Readable.from([bytes.subarray(0, cut), bytes.subarray(cut)]), 5, () => 0);
      expect((await Readable.from(blocks).toArray()).join('')).toBe('one\n\ntwo\nthree\n价\n');
    }
  });

  it('names a line that is too long', async () => {
    const content = `${'short\n'.repeat(999)}${'x'.repeat(101)}\n`;
    await expect(linesOf(content, { maxLineBytes: 100 })).rejects.toThrow('line 1000 is longer than 100 bytes');
  });

  it('names the cause when a file cannot be read', async () => {
    await expect(linesOf(gzipSync(plain).subarray(0, 20))).rejects.toThrow('the gzip data is cut short');
    await expect(linesOf('PK\x03\x04')).rejects.toThrow('Excel workbook');
    await expect(readLines(file('absent')).next()).rejects.toThrow('absent: no such file');
  });
});

describe('output', () => {
  it('writes text and bytes in order, and keeps them when the work then fails', async () => {
    const path = file('kept');
    const failing = withOutput({ path, inputs: [] }, async (output) => {
      output.write('a');
      await output.flush(Buffer.from('b'));
      output.write('c');
      throw new Error('bad line');
    });
    await expect(failing).rejects.toThrow('bad line');
    expect(readFileSync(path, 'utf8')).toBe('abc');
  });

  it('leaves an earlier result alone when the work fails before it writes', async () => {
    const path = file('earlier', 'result');
    await expect(withOutput({ path, inputs: [] }, () => Promise.reject(new Error('no input')))).rejects.toThrow();
    expect(readFileSync(path, 'utf8')).toBe('result');
  });

  it('refuses to write over an input, under any name', async () => {
    const input = file('source', 'data');
    symlinkSync(input, file('alias'));
    await expect(withOutput({ path: file('alias'), inputs: [input] }, async () => {})).rejects.toThrow('destroy');
  });

  it('names a file that cannot be made', async () => {
    const writing = withOutput({ path: file('absent/out'), inputs: [] }, async (output) => output.write('a'));
    await expect(writing).rejects.toThrow('out: no such file or folder');
  });

  it('ends quietly when the reader closes the pipe', async () => {
    const script = `import { withOutput } from './src/text/output.ts';
      await withOutput({ inputs: [] }, async (output) => { for (;;) await output.flush(Buffer.alloc(4096)); });`;
    const child = spawn(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script]);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await Promise.all([text(child.stderr), once(child, 'exit')])).toEqual(['', [0, null]]);
  });
});

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { eventually } from '../support/api-client.js';
import { runCli } from '../support/cli.js';
import { startProcess } from '../support/processes.js';
import { seededRandom } from '../support/random.js';
import { ADMIN_KEY, startServer } from '../support/server.js';
import { sharedData } from '../support/shared-data.js';
import { temporaryFolder } from '../support/temporary-folder.js';

let server;
beforeAll(async () => {
  server = await startServer();
});

function startExample(name: string, args: string[], key?: string) {
  const env = { ...process.env, EVENBOOK_URL: server.url, EVENBOOK_KEY: key, ADMIN_KEY };
  return startProcess(process.execPath, ['--import', 'tsx', `examples/${name}.ts`, ...args], { env });
}

function tapeFile(lines: string[]) {
  const path = join(temporaryFolder(), 'tape.txt');
  writeFileSync(path, lines.join('\r\n'));
  return path;
}

/** The T lines, with each price by its value. */
const tradesIn = (text: string) =>
  (text.match(/^T,.*\d/gm) ?? []).map((line) => line.replace(/[^,]+$/, (price) => String(Number(price))));

describe('send-tape', () => {
  it('streams the 7,689 trades of the apples tape, which are posted with commission and sum to zero', async (context) => {
    const expected = tradesIn(readFileSync(sharedData(context, 'tapes/apples-output.txt'), 'utf8'));
    const { code, stdout, stderr } = await startExample('send-tape', [sharedData(context, 'tapes/apples-input.txt')])
      .exited;

    expect(stderr).toMatch(/13340 lines, 7689 trades. The ledger is balanced.\n(\S+ sums to 0\n){2}$/);
    expect(tradesIn(stdout)).toEqual(expected);
    expect(code).toBe(0);

    const market = /(\S+-1) sums/.exec(stderr)![1];
    const { nodes } = await server.admin.ask(`{ commissionReport(market: "${market}") { nodes { earned } } }`);
    const value = expected.map((line) => line.split(',')).reduce((sum, fields) => sum + fields[5] * fields[6], 0);
    expect(nodes.reduce((sum, { earned }) => sum + Number(earned), 0)).toBeCloseTo(value * 0.003, 3);
  }, 180_000);

  it('trades as "evenbook match" does, with amendments, IOC, FOK, reused ids and several instruments', async () => {
    const random = seededRandom(3);
    const terms = () => `${random.between(1, 20)},${(random.between(9990, 10_010) / 100).toFixed(2)}`;
    const order = (id: number) =>
      `O, ${id}, ${random.pick(['B', 's'])}, ${random.pick(['Apples', 'Pears', 'Red plums'])}, ${terms()}` +
      random.pick(['', '', '', '', ',IOC', ',fok']);
    const tape = tapeFile(
      Array.from({ length: 300 }, (_, index) => {
        const earlier = random.between(Math.max(index - 15, 1), index + 1);
        const more = random.pick([
          '',
          '',
          '',
          `C,${earlier}`,
          `M,${earlier},${terms()}`,
          `C,${earlier}\n${order(earlier)}`,
        ]);
        return `${order(index + 1)}\n${more}`;
      }),
    );
    const [sent, matched] = await Promise.all([startExample('send-tape', [tape]).exited, runCli(['match', tape])]);

    expect(sent.stderr).toMatch(/The ledger is balanced.\n(\S+ sums to 0\n){4}$/);
    expect(tradesIn(matched.stdout).length).toBeGreaterThan(100);
    expect(tradesIn(sent.stdout)).toEqual(tradesIn(matched.stdout));
  });

  it('stops at a bad line, with its number and the cause', async () => {
    const { code, stderr } = await startExample('send-tape', [tapeFile(['O,1,B,1,1', 'O,2,B,1,1.005'])]).exited;
    expect(stderr).toMatch(/^Line 2: .*0\.01/);
    expect(code).toBe(1);
  });
});

it('market-maker quotes, moves its quotes after a fill, and leaves none behind', async () => {
  const market = await server.market();
  const [maker, taker] = [await server.trader(market), await server.trader(market)];
  const quotesAre = (...prices: string[]) =>
    eventually(async () => {
      const { book } = await taker.ask(
        `{ market(symbol: "${market.symbol}") { book { bids { price } asks { price } } } }`,
      );
      expect([...book.bids, ...book.asks].map(({ price }) => price)).toEqual(prices);
    });
  const example = startExample('market-maker', [market.symbol, '10', '100'], maker.key);
  await quotesAre('99.95', '100.05');

  await taker.buy('10 @ 100.05');
  await example.waitFor(/SELL 10 at 100.05, position -10/);
  await quotesAre('100.01', '100.11');
  expect(await example.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
  await quotesAre();
});

it('apollo-client shows balances and then fills', async () => {
  const market = await server.market();
  const [buyer, seller] = [await server.trader(market, '5000'), await server.trader(market)];
  const example = startExample('apollo-client', [], buyer.key);
  await example.waitFor(new RegExp(`5000 ${market.quote} available`));
  await seller.sell('3 @ 101');
  await buyer.buy('5 @ 101');
  expect((await example.waitFor(/Fill .*\n/))[0]).toBe('Fill 1: BUY 3 at 101, order PARTIALLY_FILLED\n');
});

import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { Client } from '../../src/client/index.js';
import { backtest } from '../../src/replay/index.js';
import { codeOf, eventually } from '../support/api-client.js';
import { cleanUp } from '../support/clean-up.js';
import { runCli, spawnCli } from '../support/cli.js';
import { startRedis } from '../support/redis.js';
import { ADMIN_KEY, startServer } from '../support/server.js';
import { temporaryFolder } from '../support/temporary-folder.js';

const SNAPSHOTS = 'examples/recordings/demo-snapshots.csv';
const orders = readFileSync('examples/backtest-orders.csv', 'utf8');

const START = `mutation ($input: StartBacktestInput!) {
  startBacktest(input: $input) { backtest { id status } error { code field } }
}`;
const BACKTEST = `id status progress failure result {
  summary { queue fillCount position profit commission }
  fills { nodes { orderId side price quantity commission } }
  series { time timeMs price wait position profit }
}`;
const PROGRESS = `subscription ($id: ID!) { backtestProgress(id: $id) { ${BACKTEST} } }`;
const STATUS = 'query ($id: ID!) { backtest(id: $id) { status } }';

const start = (caller, input = {}) => caller.ask(START, { input: { recording: 'day.csv', orders, ...input } });

/** Every event of the subscription, once it has ended. */
function follow(url: string, key: string, id: string) {
  const client = new Client({ url, key });
  cleanUp(() => client.close());
  const events = [];
  return new Promise((resolve, error) => {
    const next = ({ backtestProgress }) => events.push(backtestProgress);
    client.subscribe(PROGRESS, { id }, { next, error, complete: () => resolve(events) });
  });
}

/** Snapshots that take several seconds to replay. */
function longRecording() {
  const rows = Array.from({ length: 1_000_000 }, (_, row) => `${1_700_000_000 + row},10,${row},${row * 10},10,5,11,5`);
  return `time,last_price,volume,turnover,bid_price_1,bid_quantity_1,ask_price_1,ask_quantity_1\n${rows.join('\n')}\n`;
}

let server, folder, outside;
beforeAll(async () => {
  outside = temporaryFolder();
  folder = join(outside, 'recordings');
  mkdirSync(join(folder, 'parts'), { recursive: true });
  for (const path of ['day.csv', '.hidden.csv', 'parts/1.csv', '../private.csv']) cpSync(SNAPSHOTS, join(folder, path));
  writeFileSync(join(folder, 'empty.csv'), '');
  symlinkSync(join(outside, 'private.csv'), join(folder, 'link.csv'));
  server = await startServer({ env: { RECORDINGS_DIR: folder } });
});

async function run(input = {}) {
  const user = await server.trader();
  const { id } = (await start(user, input)).backtest;
  return { user, ...(await follow(server.url, user.key, id)).at(-1) };
}

describe('a backtest', () => {
  it("ends its subscription with the simulator's result, which can be read again later", async () => {
    const { user, ...last } = await run({ latencyMs: 20, commission: '0.0001', queue: 'PESSIMISTIC', tick: null });
    const options = { latencyMs: 20, commission: '0.0001', queue: 'pessimistic' };
    const { summary, fills, series } = await backtest({ recording: SNAPSHOTS, orders, ...options });

    expect(fills.length).toBeGreaterThan(5);
    expect(last).toMatchObject({ status: 'COMPLETED', progress: 1, failure: null, result: { series } });
    expect(last.result.summary).toMatchObject({
      queue: 'PESSIMISTIC',
      fillCount: fills.length,
      profit: summary.profit,
    });
    expect(fills).toMatchObject(last.result.fills.nodes.map((fill) => ({ ...fill, side: fill.side.toLowerCase() })));
    expect(await follow(server.url, user.key, last.id)).toEqual([last]);

    const page = `query ($id: ID!, $after: String) {
      backtest(id: $id) { result { fills(first: 2, after: $after) { nodes { position } pageInfo { endCursor } } } }
    }`;
    const first = (await user.ask(page, { id: last.id })).result.fills;
    const second = (await user.ask(page, { id: last.id, after: first.pageInfo.endCursor })).result.fills;
    expect(fills.slice(0, 4)).toMatchObject([...first.nodes, ...second.nodes]);
  });

  it('is seen only by its owner and an admin', async () => {
    const { id } = await run({ recording: 'parts' });
    const stranger = await server.trader();
    expect(await stranger.ask(STATUS, { id })).toBeNull();
    expect(codeOf(await stranger.socket(PROGRESS, { id }))).toBe('NOT_FOUND');
    expect(codeOf(await server.client().http(STATUS, { id }))).toBe('UNAUTHENTICATED');
    expect(await server.admin.ask(STATUS, { id })).toEqual({ status: 'COMPLETED' });
  });

  it.each([
    [{ orders: 'time,side,price,quantity\n09:31:00,side\0ways,1,1' }, /^orders, line 2: /],
    [{ recording: 'empty.csv' }, /^empty\.csv: the file is empty/],
  ])("fails with the cause, and none of the server's paths, given %j", async (input, cause) => {
    expect(await run(input)).toMatchObject({ status: 'FAILED', failure: expect.stringMatching(cause), result: null });
  });

  it.each([
    ['orders', 'x'.repeat(200_001)],
    ['latencyMs', -1],
    ['q', 1.5],
    ['multiplier', 0],
  ])('is refused for a bad %s', async (field, value) => {
    expect((await start(server.admin, { [field]: value })).error).toEqual({ code: 'INVALID_INPUT', field });
  });

  it('waits for a worker, three for each user at most, runs beside the ledger, and outlasts its worker', async () => {
    const alone = await startServer({ env: { RECORDINGS_DIR: folder }, args: ['--no-worker'] });
    const [user, other] = [await alone.trader(), await alone.trader()];
    const { quote } = await alone.market();
    const answers = await Promise.all([1, 2, 3, 4, 5].map(() => start(user)));
    expect(answers.flatMap(({ error }) => error?.code ?? [])).toEqual(['TOO_MANY_BACKTESTS', 'TOO_MANY_BACKTESTS']);

    cpSync(SNAPSHOTS, join(folder, 'brief.csv'));
    const { id } = (await start(other, { recording: 'brief.csv' })).backtest;
    rmSync(join(folder, 'brief.csv'));
    const progress = await other.subscribe(PROGRESS, { id });
    expect(await progress.received(1)).toMatchObject([{ status: 'WAITING', progress: 0 }]);
    const worker = spawnCli(['worker'], { env: alone.env });
    expect((await follow(alone.url, other.key, id)).at(-1).failure).toMatch('has no recording named "brief.csv"');

    writeFileSync(join(folder, 'long.csv'), longRecording());
    cleanUp(() => rmSync(join(folder, 'long.csv')));
    const long = (await start(user, { recording: 'long.csv' })).backtest;
    const running = await user.subscribe(PROGRESS, { id: long.id });
    await eventually(() => expect(running.events.at(-1).progress).toBeGreaterThan(0));
    await alone.deposit(user.accountId, quote, '1');
    await alone.settled();
    expect(await user.ask(STATUS, { id: long.id })).toEqual({ status: 'RUNNING' });
    expect((await worker.stop()).code).toBe(0);
    expect(await user.ask(STATUS, { id: long.id })).toEqual({ status: 'WAITING' });
  });

  it('is queued through one gateway and followed through another, though Redis loses its job', async (context) => {
    const redis = await startRedis(context);
    const options = { args: ['--role', 'gateway'], env: { RECORDINGS_DIR: folder, REDIS_URL: redis.url } };
    const first = await startServer(options);
    const second = startServer({ ...options, env: first.env });
    const { id } = (await start(first.admin)).backtest;
    const { url, admin } = await second;
    await redis.restart();
    spawnCli(['worker'], { env: first.env });
    expect((await follow(url, ADMIN_KEY, id)).at(-1)).toMatchObject({ status: 'COMPLETED' });
    await eventually(async () =>
      expect(await admin.ask('{ queues { name active } }')).toContainEqual({ name: 'BACKTESTS', active: 0 }),
    );
  });
});

describe('the recordings', () => {
  it('are the files and folders in RECORDINGS_DIR, without links and hidden ones', async () => {
    const sizeBytes = readFileSync(SNAPSHOTS).length;
    expect(await server.admin.ask('{ recordings { name sizeBytes } }')).toEqual([
      { name: 'day.csv', sizeBytes },
      { name: 'empty.csv', sizeBytes: 0 },
      { name: 'parts', sizeBytes },
    ]);
  });

  it('cannot be named by a path', async () => {
    const names = ['../private.csv', resolve(outside, 'private.csv'), 'link.csv', '.hidden.csv', './day.csv'];
    for (const recording of [...names, 'parts/1.csv', '..', '.', '-', '', 'day.csv\0']) {
      expect((await start(server.admin, { recording })).error).toEqual({ code: 'NOT_FOUND', field: 'recording' });
    }
  });

  it('must be in a folder that exists', async () => {
    const { stderr } = await runCli(['serve'], { env: { RECORDINGS_DIR: join(folder, 'missing') } });
    expect(stderr).toContain('RECORDINGS_DIR must be a folder that exists');
  });
});

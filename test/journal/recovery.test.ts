import { describe, expect, it } from 'vitest';
import { JournalError } from '../../src/journal/errors.js';
import { decodeCommit, decodeEvents, encodeCommit, encodeEvents } from '../../src/journal/format.js';
import { takeSnapshot } from '../../src/journal/recovery.js';
import {
  commandFor,
  lots,
  MARKETS,
  newNaiveExchange,
  OWNERS,
  randomActions,
  ticks,
} from '../exchange/support/random-actions.js';
import { QUOTE } from '../exchange/support/naive-exchange.js';
import { freshDatabaseUrl } from '../support/database.js';
import { buy, sell, startEngine, tamper } from './support/engine.js';

describe('the journal and snapshots', () => {
  it('carry every kind of event of random trading, and restore the same exchange', async () => {
    const url = await freshDatabaseUrl();
    const { engine, replica, pool, run, everything } = await startEngine(url);
    const commits = [];
    replica.onCommit((commit) => commits.push(commit));
    await run('createAsset', { code: QUOTE, decimals: 2 });
    for (const base of MARKETS) {
      await run('createAsset', { code: base, decimals: 1 });
      await run('createMarket', { symbol: base, base, quote: QUOTE, tickSize: ticks(1), lotSize: lots(1) });
    }
    for (const ownerId of Object.values(OWNERS)) await run('openAccount', { ownerId, name: 'Ma"in \\ é 🍏 $' });

    const naive = Object.assign(newNaiveExchange(), { now: Date.now() + 3_600_000 });
    const actions = randomActions(1, naive);
    const audit = { kind: 'audit', userId: 1, keyId: null, action: 'test', details: '{"$":"1"}' };
    for (let batch = 1; batch <= 60; batch++) {
      const commands = Array.from({ length: 25 }, (_, index) => {
        const action = actions.opening.shift() ?? actions.next();
        naive[action.kind](action);
        const command = commandFor(action);
        if (['deposit', 'transfer', 'requestWithdrawal'].includes(command?.kind))
          command.idempotencyKey = `${batch} ${index}`;
        // A dead man's switch would go off between the two looks at the state.
        return command && command.kind !== 'cancelAllAfter' ? [command] : [];
      });
      await Promise.all(commands.flat().map((command) => engine.submit({ command, audit })));
      if (batch === 40) await takeSnapshot(pool, expect.fail);
    }
    await run('cancelAllAfter', { accountId: 3, timeoutMs: 600_000 });
    const before = await everything();
    await engine.stop();

    for (const commit of commits) expect(decodeCommit(encodeCommit(commit))).toEqual(commit);
    expect(decodeEvents(encodeEvents(before))).toEqual(before);
    const kinds = new Set([...commits.flatMap(({ entries }) => entries.flat()), ...before].map(({ kind }) => kind));
    expect([...kinds].sort().join(' ')).toBe(
      'account asset audit balance claim counters depth market movement order trade',
    );

    const fromSnapshot = await startEngine(url, 'active');
    expect(fromSnapshot.replica.snapshotSequence).toBeGreaterThan(0);
    expect(await fromSnapshot.everything()).toEqual(before);
    await pool.query('DELETE FROM snapshots');
    expect(await (await startEngine(url, 'standby')).everything()).toEqual(before);
  });
});

/** Seven commands open the market. Then one commit a command, with snapshots at commands 9 and 11 of 13. */
async function stoppedExchange() {
  const url = await freshDatabaseUrl();
  const { engine, pool, history, place, openMarket, everything } = await startEngine(url);
  await openMarket();
  for (const round of [1, 2, 3]) {
    await place(sell('10 @ 101'));
    await place(buy('4 @ 101'));
    if (round < 3) await takeSnapshot(pool, expect.fail);
  }
  const before = await everything();
  await engine.stop();
  return { url, pool, history, before };
}

describe('a start', () => {
  const flipped = 'set_byte(payload, 20, get_byte(payload, 20) # 1)';

  it.each([
    ['is sound', 'SELECT', 11, 0],
    ['has a flipped bit', `UPDATE snapshot_parts SET payload = ${flipped} WHERE sequence = 11`, 9, 1],
    ['is emptied', `UPDATE snapshot_parts SET payload = '' WHERE sequence = 11`, 9, 1],
    ['has lost its parts', 'DELETE FROM snapshot_parts WHERE sequence = 11', 9, 1],
    ['is missing', 'DELETE FROM snapshots WHERE sequence = 11', 9, 0],
    ['is filed under the wrong command', 'UPDATE snapshots SET sequence = 12 WHERE sequence = 11', 9, 1],
    ['is in format 1', 'UPDATE snapshots SET format = 1 WHERE sequence = 11', 9, 0],
    ['is damaged like all before it', `UPDATE snapshot_parts SET payload = ${flipped}`, 0, 2],
  ])('restores everything when the newest snapshot %s', async (_, harm, snapshotSequence, warningCount) => {
    const { url, pool, before } = await stoppedExchange();
    await pool.query(harm);

    const { replica, warnings, everything } = await startEngine(url);
    expect(await everything()).toEqual(before);
    expect(replica.snapshotSequence).toBe(snapshotSequence);
    expect(warnings).toEqual(Array(warningCount).fill(expect.stringMatching(/snapshot at command \d+ is damaged/)));
  });

  it('reads no commit that both its snapshot and the history have passed', async () => {
    const { url, pool, history, before } = await stoppedExchange();
    await history.catchUp(11);
    await tamper(pool, 'DELETE FROM journal WHERE last_sequence < 11');
    expect(await (await startEngine(url)).everything()).toEqual(before);
  });

  it.each([
    [
      'a changed commit',
      `UPDATE journal SET payload = ${flipped} WHERE last_sequence = 12`,
      /checksum of commands 12 to 12 is wrong/,
    ],
    ['a gap', 'DELETE FROM journal WHERE last_sequence = 12', /command 12 is missing/],
    [
      'a commit under the wrong number',
      'UPDATE journal SET last_sequence = 14 WHERE last_sequence = 13',
      /holds other commands/,
    ],
    ['an end that a snapshot has passed', 'DELETE FROM journal WHERE last_sequence > 10', /command 11 is missing/],
    [
      'an end that the ledger has passed',
      'DELETE FROM journal WHERE last_sequence = 13; UPDATE cursors SET sequence = 13',
      /command 13 is missing/,
    ],
    [
      'a newer commit',
      'UPDATE journal SET format = 3 WHERE last_sequence = 13',
      /has format 3, and this release reads up to 2/,
    ],
    ['a newer snapshot', 'UPDATE snapshots SET format = 3', /snapshot at command 11 has format 3/],
  ])('stops at %s, and names it', async (_, harm, cause) => {
    const { url, pool } = await stoppedExchange();
    await tamper(pool, harm);
    await expect(startEngine(url)).rejects.toSatisfy(
      (error) => error instanceof JournalError && cause.test(error.message),
    );
  });
});

it('keeps the newest three snapshots, and writes a damaged one again', async () => {
  const { pool, place, openMarket } = await startEngine(await freshDatabaseUrl());
  await openMarket();
  for (let count = 0; count < 5; count++) {
    await place(sell('1 @ 101'));
    await Promise.all([takeSnapshot(pool, expect.fail), takeSnapshot(pool, () => {})]);
  }
  const { rows } = await pool.query('SELECT sequence::int FROM snapshots ORDER BY 1');
  expect(rows.map(({ sequence }) => sequence)).toEqual([10, 11, 12]);

  await pool.query('DELETE FROM snapshot_parts WHERE sequence = 12');
  await takeSnapshot(pool, () => {});
  expect(await takeSnapshot(pool, expect.fail)).toBe(12);
});

it('stops a running engine whose database is put back to an earlier time, before it writes', async () => {
  const { pool, place, openMarket, ended } = await startEngine(await freshDatabaseUrl());
  await openMarket();
  await place(sell('1 @ 101'));
  await tamper(pool, 'DELETE FROM journal WHERE last_sequence = 8; UPDATE engine_lease SET epoch = 0');

  await expect(place(sell('1 @ 102'))).rejects.toThrow();
  expect((await ended).message).toMatch(/command 8 is missing/);
  expect((await pool.query('SELECT max(last_sequence)::int FROM journal')).rows).toEqual([{ max: 7 }]);
});

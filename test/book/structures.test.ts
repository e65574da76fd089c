import { expect, it } from 'vitest';
import { IdTable } from '../../src/book/id-table.js';
import { Ladder } from '../../src/book/ladder.js';
import { RadixTree } from '../../src/book/radix-tree.js';
import { Timetable } from '../../src/book/timetable.js';
import { seededRandom } from '../support/random.js';

const entry = (key) => ({ key, level: null, ahead: null, behind: null });

it.each([
  ['small keys', 1],
  ['keys that differ only above 32 bits', 2 ** 40],
])('has the id table agree with Map on %s', (_, stride) => {
  const { between, chance } = seededRandom(1);
  const [table, map] = [new IdTable(), new Map()];
  let disagreements = 0;
  for (let step = 0; step < 50_000; step++) {
    const key = between(0, 2000) * stride;
    if (table.get(key) !== map.get(key) || table.size !== map.size) disagreements++;
    const isWanted = chance(step % 20_000 < 10_000 ? 0.8 : 0.1);
    if (isWanted && !map.has(key)) table.add(map.set(key, { id: key, nextInBucket: null }).get(key));
    if (!isWanted && map.has(key)) table.delete(map.get(key));
    if (!isWanted) map.delete(key);
  }
  expect(disagreements).toBe(0);
});

it.each(['lowest', 'highest'] as const)('serves a ladder from its %s key, then by arrival', (bestIs) => {
  const { between, chance } = seededRandom(2);
  const sign = bestIs === 'lowest' ? 1 : -1;
  const ladder = new Ladder(bestIs);
  const entries = [];
  for (let step = 1; step <= 10_000; step++) {
    if (entries.length > 0 && chance(step % 4000 < 2000 ? 0.3 : 0.7)) {
      ladder.remove(entries.splice(between(0, entries.length - 1), 1)[0]);
    } else {
      entries.push(entry(between(0, 1500)));
      ladder.add(entries.at(-1).key, entries.at(-1));
    }
    if (step % 50 !== 0) continue;
    const sorted = entries.toSorted((a, b) => sign * (a.key - b.key));
    expect([...ladder].map((each) => sorted.indexOf(each))).toEqual([...sorted.keys()]);
    const probe = between(0, 1500);
    expect(ladder.after(probe)?.key).toBe(sorted.find(({ key }) => sign * (key - probe) > 0)?.key);
  }
});

it.each([
  ['dense', 0, 1],
  ['around 2^31', 2 ** 31 - 500, 3],
  ['spread over all safe integers', 7, Math.floor(2 ** 53 / 301)],
  ['at the top of the safe integers', Number.MAX_SAFE_INTEGER - 300, 1],
])('has the radix tree agree with a sorted list on keys that are %s', (_, lowest, stride) => {
  const { between, chance } = seededRandom(3);
  const anyKey = () => lowest + between(0, 300) * stride;
  const tree = new RadixTree();
  let keys = [];
  for (let step = 1; step <= 4000; step++) {
    const key = keys.length > 0 && chance(0.4) ? keys[between(0, keys.length - 1)] : anyKey();
    if (keys.includes(key)) tree.delete(key);
    else tree.set(key, key);
    keys = keys.includes(key) ? keys.filter((each) => each !== key) : [...keys, key].sort((a, b) => a - b);

    const probe = anyKey();
    expect([tree.get(probe), tree.next(probe, true), tree.next(probe, false)]).toEqual([
      keys.find((each) => each === probe),
      keys.find((each) => each > probe) ?? null,
      keys.findLast((each) => each < probe) ?? null,
    ]);
    if (step % 500 === 0) for (const each of keys.splice(0)) tree.delete(each);
  }
});

it('gives what is due in a timetable once, by id, at its latest key', () => {
  const timetable = new Timetable('rising');
  const subjects = [1, 2, 3, 4].map((id) => ({ id }));
  [30, 10, 20, 5].forEach((key, index) => timetable.set(subjects[index], key));
  timetable.set(subjects[3], 31);
  timetable.delete(subjects[2]);
  expect(timetable.takeDue(30)).toEqual([{ id: 1 }, { id: 2 }]);
  expect([timetable.takeDue(30), timetable.nextKey]).toEqual([[], 31]);
});

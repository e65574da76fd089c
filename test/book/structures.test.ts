import { expect, it } from 'vitest';
import { IntegerTable } from '../../src/book/integer-table.js';
import { Ladder } from '../../src/book/ladder.js';
import { Timetable } from '../../src/book/timetable.js';
import { seededRandom } from '../support/random.js';

const entry = (key) => ({ key, level: null, ahead: null, behind: null });

it.each([
  ['small keys', 1],
  ['keys that differ only above 32 bits', 2 ** 40],
])('has the integer table agree with Map on %s', (_, stride) => {
  const { between, chance } = seededRandom(1);
  const [table, map] = [new IntegerTable(), new Map()];
  let disagreements = 0;
  for (let step = 0; step < 50_000; step++) {
    const key = between(0, 2000) * stride;
    if (table.get(key) !== map.get(key) || table.size !== map.size) disagreements++;
    const value = chance(step % 20_000 < 10_000 ? 0.8 : 0.1) && { step };
    for (const each of [table, map]) void (value ? each.set(key, value) : each.delete(key));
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

it('keeps a ladder shallow when its keys only rise', () => {
  const ladder = new Ladder('lowest');
  for (let key = 0; key < 100_000; key++) ladder.add(key, entry(key));
  const depthOf = (node) => (node ? 1 + Math.max(depthOf(node.left), depthOf(node.right)) : 0);
  expect(depthOf(ladder['root'])).toBeLessThan(1.45 * Math.log2(100_000));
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

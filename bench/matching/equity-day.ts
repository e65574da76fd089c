import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { formatFixed } from '../../dist/decimal/decimal.js';
import { seededRandom } from '../../test/support/random.js';

const GENERATED_LINES = 2_000_000;

/** The public equity-day tape or, without it, a generated one of the same size and mix. */
export function equityDay(): { name: string; tape: Buffer } {
  const path = resolve(process.env.TEST_DATA_DIR ?? '../shared/data', 'tapes/equity-day.txt.gz');
  if (existsSync(path)) return { name: 'equity-day', tape: gunzipSync(readFileSync(path)) };
  return { name: 'a generated day', tape: Buffer.from(`${generatedLines().join('\n')}\n`) };
}

/** Nearly every order is cancelled soon after it is placed, and few trade. */
function generatedLines(): string[] {
  const { between, chance } = seededRandom(23);
  const lines: string[] = [];
  const open: { id: number; lots: number; ticks: number }[] = [];
  let middleTicks = 33_600;
  for (let id = 1; lines.length < GENERATED_LINES; id++) {
    if (chance(0.02)) middleTicks += between(-1, 1);
    const [side, away] = chance(0.5) ? ['B', -1] : ['S', 1];
    const isImmediate = chance(0.15);
    const order = { id, lots: between(1, 100), ticks: middleTicks + away * between(isImmediate ? -40 : 1, 300) };
    lines.push(`O,${id},${side},${order.lots},${formatFixed(order.ticks, 2)}${isImmediate ? ',IOC' : ''}`);
    if (isImmediate) continue;
    open.push(order);
    if (chance(0.2)) lines.push(`M,${id},${order.lots + 1},${formatFixed(order.ticks + away, 2)}`);
    if (open.length > 200) lines.push(`C,${open.splice(between(0, open.length - 1), 1)[0]?.id}`);
  }
  return lines;
}

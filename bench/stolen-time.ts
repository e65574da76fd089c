import { existsSync, readFileSync } from 'node:fs';

const COUNTERS = '/proc/stat';
const STOLEN_COLUMN = 7;

/** Returns the function that gives the share of CPU time that a virtual machine's host has kept from it since now. */
export function watchStolenTime(): () => number {
  if (!existsSync(COUNTERS)) return () => 0;
  const before = readTicks();
  return () => {
    const ticks = readTicks().map((count, column) => count - (before[column] ?? 0));
    return (ticks[STOLEN_COLUMN] ?? 0) / ticks.reduce((sum, count) => sum + count);
  };
}

function readTicks(): number[] {
  return readFileSync(COUNTERS, 'utf8')
    .split(/\s+/, STOLEN_COLUMN + 2)
    .slice(1)
    .map(Number);
}

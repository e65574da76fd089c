// `evenbook rebuild` beside csv-parse, and the memory of the three commands as a recording grows.

import { printBounded } from '../measure.js';
import { findDataFolder } from './data.js';
import { measureMemoryGrowth, measureRebuildSpeed } from './speed.js';

export async function run(): Promise<void> {
  for (const { recording, rebuildSeconds, csvParseSeconds } of await measureRebuildSpeed(findDataFolder())) {
    const times = `${rebuildSeconds.toFixed(2)} s of CPU, beside ${csvParseSeconds.toFixed(2)} s for csv-parse`;
    printBounded(`${recording}, ${times}`, rebuildSeconds / csvParseSeconds, 'x', 2);
  }
  for (const { command, small, tenTimes } of await measureMemoryGrowth()) {
    const [live, resident] = (['liveMegabytes', 'peakMegabytes'] as const).map(
      (figure) => `${small[figure].toFixed(1)} to ${tenTimes[figure].toFixed(1)} MB`,
    );
    const what = `${command} at ten times the size, live heap ${live} (resident ${resident})`;
    printBounded(what, tenTimes.liveMegabytes / small.liveMegabytes, 'x', 1.2);
  }
}

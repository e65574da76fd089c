// How close inference and simulated fills come to what really happened.

import { join } from 'node:path';
import { amazonDay, findDataFolder } from './data.js';
import { scoreFills } from './fills.js';
import { scoreInference, scoreInferenceOnSampled } from './inference.js';

function printTable(title: string, rows: Record<string, object>): void {
  const rounded = (row: object) => Object.entries(row).map(([name, value]) => [name, Number(Number(value).toFixed(4))]);
  console.log(`  ${title}`);
  console.table(
    Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, Object.fromEntries(rounded(row))])),
  );
}

export async function run(): Promise<void> {
  const folder = findDataFolder();
  if (folder === undefined) return;
  printTable('Inference: Shanghai 600519, ten levels every 3 s', await scoreInference(folder));
  printTable('Inference: AMZN, one level every 3 s', await scoreInferenceOnSampled(amazonDay(folder), 3000, 1));
  const bitcoin = [join(folder, 'binance/spot-btcusdt.gz')];
  printTable('Inference: Binance BTCUSDT, ten levels every 0.5 s', await scoreInferenceOnSampled(bitcoin, 500, 10));
  const { orders, scores } = await scoreFills(folder);
  printTable(`Fills: ${orders} resting orders of Shanghai 600519`, scores);
}

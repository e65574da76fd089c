// The entry point of the thread that runs one backtest.

import { parentPort, workerData } from 'node:worker_threads';
import { backtest, type BacktestOptions } from '../replay/index.js';
import type { StoredResult, ThreadMessage } from './backtests.js';

const FILLS_KEPT = 5000;
const NOTES_KEPT = 100;
const RESULT_LENGTH = 4_000_000;

const post = (message: ThreadMessage): void => parentPort?.postMessage(message);

const { fills, summary, series } = await backtest({
  ...(workerData as BacktestOptions),
  onProgress: (progress) => post({ progress }),
});
const result = JSON.stringify({
  summary: { ...summary, notes: summary.notes.slice(0, NOTES_KEPT) },
  fills: fills.slice(0, FILLS_KEPT),
  series,
} satisfies StoredResult);
if (result.length > RESULT_LENGTH) throw new Error('The result is too large to keep. Use shorter order ids.');
post({ result });

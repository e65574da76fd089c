import { linesOfText } from '../files/source.js';
import { Recording } from '../recording.js';
import { scheduleFromCsv, scheduleFromData } from './schedule.js';
import { Series } from './series.js';
import { Simulation } from './simulation.js';
import type { Fill, Order, Point, SimulationOptions, Strategy, Summary, TimedOrder } from './types.js';

const MAX_POINTS = 1000;

export interface BacktestOptions extends SimulationOptions {
  /** The path of a recording, or of each of its files. */
  readonly recording: string | readonly string[];
  /** Timed orders and cancels, as data or as the text of a CSV file. */
  readonly orders?: string | readonly TimedOrder[];
  readonly strategy?: Strategy;
  /** Told the share that is done, from 0 to 1, whenever it has grown by a hundredth. */
  readonly onProgress?: (share: number) => void;
  readonly signal?: AbortSignal;
}

/** Plain data, which survives JSON. */
export interface BacktestResult {
  readonly fills: readonly Fill[];
  readonly orders: readonly Order[];
  readonly summary: Summary;
  /** At most a thousand moments, evenly spaced in events, ending with the last. */
  readonly series: readonly Point[];
}

/** Runs timed orders, a strategy or both against a recording. */
export async function backtest(options: BacktestOptions): Promise<BacktestResult> {
  const { orders = [], strategy, onProgress, signal } = options;
  const schedule =
    typeof orders === 'string' ? await scheduleFromCsv(linesOfText('orders', orders)) : scheduleFromData(orders);

  return Recording.use([options.recording].flat(), options, async (recording) => {
    let percent = 0;
    const reportProgress = () => {
      signal?.throwIfAborted();
      const now = Math.min(Math.floor((recording.progress ?? 0) * 100), 99);
      if (now > percent) onProgress?.((percent = now) / 100);
    };
    recording.onSurveyProgress = reportProgress;

    const fills: Fill[] = [];
    const observer: Strategy = {
      onBook: (market) => strategy?.onBook?.(market),
      onFill(fill, market) {
        fills.push(fill);
        strategy?.onFill?.(fill, market);
      },
    };
    const feed = await recording.feed();
    const simulation = new Simulation(feed, schedule, observer, options);
    const series = new Series<Point>(MAX_POINTS);
    for await (const steps of feed.batches()) {
      for (const step of steps) {
        simulation.advance(step);
        series.offer(() => simulation.point());
      }
      reportProgress();
    }
    const summary = simulation.finish();
    onProgress?.(1);
    return { fills, orders: simulation.orders(), summary, series: series.endingWith(simulation.point()) };
  });
}

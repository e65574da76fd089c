import { scheduleFromCsv } from '../backtest/schedule.js';
import { Simulation } from '../backtest/simulation.js';
import type { Fill, SimulationOptions, Summary } from '../backtest/types.js';
import { counted, formatNumber } from '../numbers.js';
import { type ReportOptions, runCommand } from './report.js';

const COLUMNS = ['time', 'id', 'side', 'price', 'quantity', 'liquidity', 'commission', 'position'];

export interface BacktestCommandOptions extends ReportOptions, SimulationOptions {
  readonly orders: string;
}

function describe(summary: Summary): string[] {
  const { orders, fills, filledQuantity, orderedQuantity, fillRate, position, markPrice, multiplier } = summary;
  const marked = position !== 0 && markPrice !== null ? `, valued at ${formatNumber(markPrice)}` : '';
  return [
    `${counted(orders, 'order')} and ${counted(fills, 'fill')} on ${summary.format}, with the ${summary.queue} queue.`,
    ...summary.notes,
    `Position:  ${formatNumber(position)}${marked}`,
    `Profit:    ${summary.profit}, after commission of ${summary.commission}, with a multiplier of ${multiplier}`,
    `Fill rate: ${(fillRate * 100).toFixed(1)}% (${formatNumber(filledQuantity)} of ${formatNumber(orderedQuantity)})`,
  ];
}

export function backtest(paths: readonly string[], options: BacktestCommandOptions): Promise<void> {
  return runCommand({ paths, otherInput: options.orders }, options, async (recording, report) => {
    const schedule = await scheduleFromCsv(await recording.open(options.orders));
    const feed = await recording.feed();
    report.begin('fills', COLUMNS);
    const onFill = ({ time, orderId, side, price, quantity, liquidity, commission, position }: Fill) =>
      report.row([time, orderId, side, price, quantity, liquidity, commission, position]);
    const simulation = new Simulation(feed, schedule, { onFill }, options);

    for await (const steps of feed.batches()) {
      for (const step of steps) simulation.advance(step);
      await report.flush();
    }
    const summary = simulation.finish();
    return { summary, lines: describe(summary) };
  });
}

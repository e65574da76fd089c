import {
  BaselineSeries,
  createSeriesMarkers,
  createTextWatermark,
  HistogramSeries,
  type IChartApi,
  LineSeries,
  LineType,
  type Time,
  type UTCTimestamp,
} from 'lightweight-charts';
import { type ReactNode, useEffect, useRef } from 'react';
import { useStore } from '../data/store.js';
import { figure, placesOf } from '../format/figures.js';
import type { MomentFragment, SimulatedFillFragment } from '../generated/operations.js';
import { theme } from '../shell/theme.js';
import { axisFormat, palette, themedChart } from '../ui/chart.js';

const SLOTS = 1000;
const PANES = [
  'Mid price and fills (green buys, red sells)',
  'Queue ahead of the oldest open order',
  'Position',
  'Profit',
];

interface PlotProps {
  readonly series: readonly MomentFragment[];
  readonly fills: readonly SimulatedFillFragment[];
}

export function Plot({ series, fills }: PlotProps): ReactNode {
  const container = useRef<HTMLDivElement>(null);
  const themeName = useStore(theme);
  useEffect(() => {
    if (!container.current) return undefined;
    const chart = themedChart(container.current, palette());
    draw(chart, { series, fills });
    return () => chart.remove();
  }, [series, fills.length, themeName]);
  return (
    <div className="chart backtest-plot" role="figure" aria-label="Price, fills, queue position and profit">
      <div className="canvas" ref={container} />
    </div>
  );
}

function draw(chart: IChartApi, { series, fills }: PlotProps): void {
  const { up, down, accent, warn, muted } = palette();
  const { moments, slotOf } = onEvenTime(series);
  const line = (field: Exclude<keyof MomentFragment, 'timeMs'>) =>
    moments.map(({ time, moment }) => (moment[field] == null ? { time } : { time, value: moment[field] }));
  const plain = (field: keyof MomentFragment) => {
    const places = Math.max(0, ...series.map((moment) => placesOf(figure(moment[field]))));
    return {
      priceLineVisible: false,
      lastValueVisible: false,
      priceFormat: axisFormat(Math.min(places, field === 'profit' ? 2 : 8)),
    };
  };
  const steps = { lineWidth: 1, lineType: LineType.WithSteps } as const;

  const price = chart.addSeries(LineSeries, { ...plain('price'), ...steps, color: accent }, 0);
  price.setData(line('price'));
  createSeriesMarkers(
    price,
    fills.map(({ timeMs, side, price }) => ({
      time: slotOf(timeMs),
      price,
      position: 'atPriceMiddle',
      shape: 'circle',
      color: side === 'BUY' ? up : down,
    })),
  );
  chart.addSeries(HistogramSeries, { ...plain('wait'), color: warn }, 1).setData(line('wait'));
  chart.addSeries(LineSeries, { ...plain('position'), ...steps, color: muted }, 2).setData(line('position'));
  const gain = { topLineColor: up, topFillColor1: `${up}40`, topFillColor2: `${up}10` };
  const loss = { bottomLineColor: down, bottomFillColor1: `${down}10`, bottomFillColor2: `${down}40` };
  chart.addSeries(BaselineSeries, { ...plain('profit'), ...steps, ...gain, ...loss }, 3).setData(line('profit'));

  for (const [index, pane] of chart.panes().entries()) {
    pane.setStretchFactor([3, 1.2, 1, 1.5][index] ?? 1);
    const lines = [
      {
        text: `  ${PANES[index]}`,
        color: muted,
        fontSize: 12,
        lineHeight: 20,
        fontFamily: chart.options().layout.fontFamily,
      },
    ];
    createTextWatermark(pane, { horzAlign: 'left', vertAlign: 'top', lines });
  }
  const clock = (time: Time, end: number): string => new Date(Number(time) * 1000).toISOString().slice(11, end);
  chart.applyOptions({
    grid: { horzLines: { visible: false } },
    localization: { timeFormatter: (time: Time) => clock(time, 23) },
    timeScale: {
      tickMarkFormatter: (time: Time) => clock(time, 19),
      minBarSpacing: 0.05,
      fixLeftEdge: true,
      fixRightEdge: true,
      lockVisibleTimeRangeOnResize: true,
    },
  });
  chart.timeScale().fitContent();
}

/** The chart spaces its points evenly, and the series is even in events. So each slot of time takes the latest moment. */
function onEvenTime(series: readonly MomentFragment[]) {
  const startMs = series[0]?.timeMs ?? 0;
  const spanMs = (series.at(-1)?.timeMs ?? 0) - startMs;
  const stepMs = Math.max(1, Math.ceil(spanMs / SLOTS));
  const lastSlot = Math.ceil(spanMs / stepMs);
  const timeOf = (slot: number) => ((startMs + slot * stepMs) / 1000) as UTCTimestamp;
  const slotAt = (timeMs: number) => Math.min(Math.max(Math.ceil((timeMs - startMs) / stepMs), 0), lastSlot);
  const moments = Array.from({ length: lastSlot + 1 }, (_, slot) => slot).flatMap((slot) => {
    const moment = series.findLast(({ timeMs }) => slotAt(timeMs) <= slot);
    return moment ? [{ time: timeOf(slot), moment }] : [];
  });
  return { moments, slotOf: (timeMs: number) => timeOf(slotAt(timeMs)) };
}

import { CandlestickSeries, HistogramSeries, type IChartApi, type UTCTimestamp } from 'lightweight-charts';
import { type ReactNode, useEffect, useEffectEvent, useRef, useState } from 'react';
import { usePages, useSubscription } from '../data/hooks.js';
import { useStore } from '../data/store.js';
import { placesOf, price, quantity } from '../format/figures.js';
import {
  type BarFragment,
  type CandleInterval,
  CandlesDocument,
  LiveCandleDocument,
  type MarketGridFragment,
} from '../generated/operations.js';
import { theme } from '../shell/theme.js';
import { axisFormat, palette, themedChart } from '../ui/chart.js';
import { Choice } from '../ui/fields.js';
import { Facts, Panel } from '../ui/layout.js';
import { Empty, Waiting } from '../ui/states.js';

const INTERVALS = [
  ['MINUTE_1', '1m'],
  ['MINUTE_5', '5m'],
  ['MINUTE_15', '15m'],
  ['MINUTE_30', '30m'],
  ['HOUR_1', '1h'],
  ['HOUR_4', '4h'],
  ['DAY_1', '1d'],
] as const;

export function CandleChart({ market }: { market: MarketGridFragment }): ReactNode {
  const [interval, setInterval] = useState<CandleInterval>('MINUTE_1');
  const intervals = <Choice label="Candle length" options={INTERVALS} value={interval} onChange={setInterval} />;
  return (
    <Panel title="Chart" className="candles" actions={intervals}>
      <Candles key={interval} market={market} interval={interval} />
    </Panel>
  );
}

function Candles({ market, interval }: { market: MarketGridFragment; interval: CandleInterval }): ReactNode {
  const variables = { market: market.symbol, interval };
  const pages = usePages(CandlesDocument, variables, (data) => data.market?.candles);
  const [streamed, setStreamed] = useState<readonly BarFragment[]>([]);
  useSubscription(LiveCandleDocument, variables, ({ candles: bar }) =>
    setStreamed((bars) => [...bars.filter(({ openTime }) => openTime !== bar.openTime), bar]),
  );
  const bars = pages.data ? merged(pages.data, streamed) : [];

  const container = useRef<HTMLDivElement>(null);
  const draw = useRef<(bars: readonly BarFragment[]) => void>(null);
  const [pointedTime, setPointedTime] = useState<unknown>();
  const loadOlder = useEffectEvent(() => pages.isLoadingMore || pages.error || pages.loadMore?.());
  const themeName = useStore(theme);

  useEffect(() => {
    if (!container.current) return undefined;
    const chart = themedChart(container.current, palette());
    draw.current = addSeries(chart, market.tickSize);
    chart.subscribeCrosshairMove(({ time }) => setPointedTime(time));
    chart.timeScale().subscribeVisibleLogicalRangeChange((range) => range && range.from < 10 && loadOlder());
    return () => chart.remove();
  }, [themeName, market.tickSize]);
  useEffect(() => draw.current?.(bars), [pages.data?.length, pages.firstAnswer, streamed, themeName]);

  const shown = bars.find((bar) => timeOf(bar) === pointedTime) ?? bars.at(-1);
  return (
    <div className="chart streamed">
      <div className="canvas" ref={container} />
      {shown && (
        <div className="legend">
          <Facts
            look="inline"
            of={{
              O: price(shown.open, market),
              H: price(shown.high, market),
              L: price(shown.low, market),
              C: price(shown.close, market),
              Volume: quantity(shown.volume, market),
            }}
          />
        </div>
      )}
      {!pages.data ? <Waiting on={pages} /> : !shown && <Empty>The first trade will start the chart.</Empty>}
    </div>
  );
}

/** Oldest first. Of two copies of a candle, the later one is the one with more volume. */
function merged(fetched: readonly BarFragment[], streamed: readonly BarFragment[]): BarFragment[] {
  const byTime = new Map(fetched.map((bar) => [bar.openTime, bar]));
  for (const bar of streamed) {
    if (Number(bar.volume) >= Number(byTime.get(bar.openTime)?.volume ?? 0)) byTime.set(bar.openTime, bar);
  }
  return [...byTime.values()].sort((a, b) => (a.openTime < b.openTime ? -1 : 1));
}

function timeOf({ openTime }: BarFragment): UTCTimestamp {
  return (Date.parse(openTime) / 1000) as UTCTimestamp;
}

/** Gives the way to draw bars. */
function addSeries(chart: IChartApi, tickSize: string): (bars: readonly BarFragment[]) => void {
  const { up, down } = palette();
  let isSpaced = false;
  const prices = chart.addSeries(CandlestickSeries, {
    upColor: up,
    downColor: down,
    wickUpColor: up,
    wickDownColor: down,
    borderVisible: false,
    priceFormat: axisFormat(placesOf(tickSize), Number(tickSize)),
  });
  const volumes = chart.addSeries(HistogramSeries, {
    priceScaleId: '',
    priceLineVisible: false,
    lastValueVisible: false,
  });
  prices.priceScale().applyOptions({ scaleMargins: { top: 0.12, bottom: 0.22 } });
  volumes.priceScale().applyOptions({ scaleMargins: { top: 0.84, bottom: 0 } });

  return (bars) => {
    // A young market's few candles are drawn wider. After that, the zoom is the reader's.
    if (!isSpaced && bars.length > 0) {
      const barSpacing = Math.min(Math.max(chart.chartElement().clientWidth / (bars.length + 8), 8), 32);
      chart.timeScale().applyOptions({ barSpacing, rightOffset: 2 });
      isSpaced = true;
    }
    const points = bars.map((bar) => ({
      time: timeOf(bar),
      open: Number(bar.open),
      high: Number(bar.high),
      low: Number(bar.low),
      close: Number(bar.close),
      value: Number(bar.volume),
    }));
    prices.setData(points.map(({ time, open, high, low, close }) => ({ time, open, high, low, close })));
    volumes.setData(
      points.map(({ time, value, open, close }) => ({ time, value, color: `${close < open ? down : up}50` })),
    );
  };
}

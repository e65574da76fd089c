import { ColorType, createChart, CrosshairMode, type IChartApi, type PriceFormat } from 'lightweight-charts';
import { figure } from '../format/figures.js';

export type Palette = Record<'up' | 'down' | 'accent' | 'warn' | 'muted' | 'line' | 'panel', string>;

/** A canvas cannot use CSS variables, so the theme's colours are read out for it. */
export function palette(): Palette {
  const style = getComputedStyle(document.documentElement);
  const names = ['up', 'down', 'accent', 'warn', 'muted', 'line', 'panel'];
  return Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`)])) as Palette;
}

export function themedChart(container: HTMLElement, colours: Palette): IChartApi {
  const line = { color: colours.line };
  return createChart(container, {
    autoSize: true,
    layout: {
      background: { type: ColorType.Solid, color: colours.panel },
      textColor: colours.muted,
      fontFamily: getComputedStyle(container).fontFamily,
      fontSize: 11,
      panes: { separatorColor: colours.line },
    },
    localization: { locale: 'en-GB' },
    grid: { vertLines: { visible: false }, horzLines: line },
    crosshair: { mode: CrosshairMode.Normal },
    rightPriceScale: { entireTextOnly: true, borderColor: colours.line },
    timeScale: { borderColor: colours.line, timeVisible: true },
    // Otherwise a finger on the chart cannot scroll the page.
    handleScroll: { vertTouchDrag: false },
  });
}

export function axisFormat(places: number, minMove = 10 ** -places): PriceFormat {
  return { type: 'custom', minMove, formatter: (value: number) => figure(value.toFixed(places)) };
}

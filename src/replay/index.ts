export { backtest, type BacktestOptions, type BacktestResult } from './backtest/run.js';
export type { Fill, Market, Order, OrderRequest, Point, Strategy, Summary, TimedOrder } from './backtest/types.js';
export type { Level } from './book.js';

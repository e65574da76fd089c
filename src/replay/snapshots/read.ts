import type { Levels } from '../book.js';
import { EVENING_MS } from '../files/clock.js';
import { type ColumnMapping, findColumns, INSTRUMENT_NAMES, LevelColumns, missingColumns } from '../files/columns.js';
import { readTables, type Row, type Table } from '../files/table.js';
import {
  formatTimeOfDay,
  HOUR_MS,
  parseDate,
  parsePackedTime,
  parseTime,
  type Stamp,
  TIME_FORMS,
} from '../files/time.js';

export const SNAPSHOT_COLUMNS = {
  time: 'UpdateTime MDTime TradeTime DataTime QuoteTime datetime time timestamp 更新时间 最后修改时间 行情时间 时间',
  milliseconds: 'UpdateMillisec millisec 最后修改毫秒 更新毫秒 毫秒',
  trading_day: '交易日',
  date: 'ActionDay MDDate TradeDate 业务日期 自然日 日期',
  instrument: INSTRUMENT_NAMES,
  status: 'InstruStatus',
  last_price: 'LastPx last LatestPrice current price 最新价 最新 现价 成交价',
  volume: 'TotalVolumeTrade TotalVolume CumVolume AccVolume TradVolume volume vol 累计成交量 总成交量 总量 成交量 数量',
  // A widely copied CTP recorder translates "turnover" as 换手率, the turnover rate. The survey checks what it holds.
  turnover:
    'TotalValueTrade TotalTurnover AccTurnover TotalAmount turnover amount money 累计成交额 总成交额 总金额 成交金额 成交额 换手率',
};

const NOT_CONTINUOUS = /^(START|OCALL|CCALL|CLOSE|ENDTR|SUSP|HALT|BETW)$/i;
/** What a spreadsheet leaves of 10:40:48.500. */
const WITHOUT_HOUR = /^[0-5]?\d:[0-5]\d[.,]\d+$/;
const EARLY_MORNING_MS = 6 * HOUR_MS;
const MONDAY = 4;

export interface Snapshot {
  readonly row: Row;
  readonly instrument: string;
  readonly time: string;
  /** Null when the file has lost the hour. */
  readonly stamp: Stamp | null;
  /** The stamp if its date is a calendar date after all, where it was read as a trading day. */
  readonly literalStamp: Stamp | null;
  readonly lastPrice: number | undefined;
  /** Both cumulative. */
  readonly volume: number;
  readonly turnover: number | undefined;
  readonly levels: Levels;
  /** How many levels a side the file has room for. */
  readonly depth: number;
  /** An auction shows a crossed book or none, or says so in a status column. */
  readonly phase: 'continuous' | 'auction' | 'empty';
}

/** A night session belongs to the next trading day: Monday's starts on Friday evening. */
function calendarDay(tradingDay: number, ms: number): number {
  if (ms >= EARLY_MORNING_MS && ms < EVENING_MS) return tradingDay;
  const eve = tradingDay - (tradingDay % 7 === MONDAY ? 3 : 1);
  return ms < EARLY_MORNING_MS ? eve + 1 : eve;
}

function timeParser(table: Table, columns: Partial<Record<keyof typeof SNAPSHOT_COLUMNS, number>>) {
  const isPacked = table.sample.every((row) => parsePackedTime(row.text(columns.time)));
  const dateColumn = columns.trading_day ?? columns.date;
  return (row: Row) => {
    const text = row.text(columns.time);
    if (WITHOUT_HOUR.test(text)) return { time: text, stamp: null, literalStamp: null };
    const written = isPacked ? parsePackedTime(text) : parseTime(text);
    if (!written) throw row.invalid(columns.time, TIME_FORMS);
    const extraMs = written.ms % 1000 === 0 ? row.optionalNumber(columns.milliseconds) : undefined;
    if (extraMs !== undefined && !(extraMs >= 0 && extraMs < 1000)) throw row.invalid(columns.milliseconds, '0 to 999');
    const ms = written.ms + (extraMs ?? 0);
    const time = extraMs === undefined ? text : text.replace(/\d\d?:[\d:.]+|^\d{5,6}$/, formatTimeOfDay(ms));

    const dateText = written.day === undefined ? row.text(dateColumn) : '';
    const day = dateText ? parseDate(dateText) : written.day;
    if (dateText && day === undefined) throw row.invalid(dateColumn, 'a date with the year first, such as 2024-03-01');
    const literalStamp = { ...written, day, ms };
    const isTradingDay = dateText && day !== undefined && columns.trading_day !== undefined;
    return { time, stamp: isTradingDay ? { day: calendarDay(day, ms), ms } : literalStamp, literalStamp };
  };
}

function phaseOf({ bid: [bid], ask: [ask] }: Levels, status: string): Snapshot['phase'] {
  if (NOT_CONTINUOUS.test(status) || (bid && ask && bid.price >= ask.price)) return 'auction';
  return bid || ask ? 'continuous' : 'empty';
}

function snapshotParser(table: Table, mapping: ColumnMapping | undefined) {
  const columns = findColumns(table, SNAPSHOT_COLUMNS, mapping);
  const book = new LevelColumns(table, mapping);
  const missing = [
    ...(['time', 'last_price', 'volume'] as const).filter((f) => columns[f] === undefined),
    ...book.missing,
  ];
  if (missing.length > 0) {
    throw missingColumns(table, missing, `If it holds snapshots, name each with --column ${missing[0]}=NAME.`);
  }
  const timeOf = timeParser(table, columns);
  return (row: Row): Snapshot => {
    const levels = book.read(row);
    const { time, stamp, literalStamp } = timeOf(row);
    return {
      row,
      instrument: row.text(columns.instrument),
      time,
      stamp,
      literalStamp,
      lastPrice: row.optionalNumber(columns.last_price) || undefined,
      volume: row.quantity(columns.volume),
      turnover: row.optionalNumber(columns.turnover),
      levels,
      depth: book.depth,
      phase: phaseOf(levels, row.text(columns.status)),
    };
  };
}

export function readSnapshots(tables: readonly Table[], mapping?: ColumnMapping): AsyncGenerator<Snapshot[]> {
  return readTables(tables, (table) => snapshotParser(table, mapping));
}

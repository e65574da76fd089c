import { parseNumber } from './cells.js';
import type { Row } from './table.js';
import { DAY_MS, formatTimeOfDay, HOUR_MS, parseTime, type Stamp, TIME_FORMS } from './time.js';

export const EVENING_MS = 18 * HOUR_MS;
/** A time of day that falls further than this belongs to the next day, as when 09:00 follows 15:00. */
const NEXT_DAY_FALL_MS = 4 * HOUR_MS;

export function readStamp(row: Row, column: number | undefined): Stamp {
  const stamp = parseTime(row.text(column));
  if (stamp) return stamp;
  // Seconds after midnight may have been saved like any other number, with an exponent or a thousands mark.
  const ms = parseNumber(row.text(column), row.table.decimalMark) * 1000;
  if (ms >= 0 && ms < DAY_MS) return { ms };
  throw row.invalid(column, TIME_FORMS);
}

/** A recording's time: milliseconds since the midnight before its first event. It never runs backwards. */
export class Clock {
  nowMs = -Infinity;
  private first: Stamp | undefined;

  /** Where the next event's stamp falls, which is before `nowMs` if the file is out of order. */
  locate(stamp: Stamp): number {
    const first = (this.first ??= stamp);
    if (stamp.day !== undefined && first.day !== undefined) return this.sinceFirstDay(stamp, first.day);
    return stamp.ms + DAY_MS * Math.max(Math.ceil((this.nowMs - NEXT_DAY_FALL_MS - stamp.ms) / DAY_MS), 0);
  }

  advance(stamp: Stamp): number {
    return (this.nowMs = Math.max(this.locate(stamp), this.nowMs));
  }

  /**
   * Where a user's time falls. A bare time of day is on the first day, or on the morning after it when the recording
   * starts in the evening. A recording without dates is taken to start on `assumedFirstDay`.
   */
  resolve(stamp: Stamp, assumedFirstDay: number): number {
    const { first } = this;
    if (stamp.day !== undefined) return this.sinceFirstDay(stamp, first?.day ?? assumedFirstDay);
    const ms = this.sinceFirstDay(stamp, 0);
    return first && first.ms >= EVENING_MS && ms < EVENING_MS ? ms + DAY_MS : ms;
  }

  /** With a date where the recording has one, and in the recording's time zone. */
  format(timeMs: number): string {
    const time = formatTimeOfDay(timeMs % DAY_MS);
    const { day, zoneMs } = this.first ?? {};
    if (day === undefined) return time;
    const date = new Date((day + Math.floor(timeMs / DAY_MS)) * DAY_MS).toISOString().slice(0, 10);
    const zone = zoneMs ? (zoneMs < 0 ? '-' : '+') + formatTimeOfDay(Math.abs(zoneMs)).slice(0, 5) : 'Z';
    return `${date}T${time}${zoneMs === undefined ? '' : zone}`;
  }

  private sinceFirstDay({ day, ms, zoneMs }: Stamp, firstDay: number): number {
    const shiftMs = zoneMs === undefined ? 0 : (this.first?.zoneMs ?? zoneMs) - zoneMs;
    return ((day ?? firstDay) - firstDay) * DAY_MS + ms + shiftMs;
  }
}

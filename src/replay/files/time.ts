export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;

/** A time as a file gave it. */
export interface Stamp {
  /** Days since 1970, when there is a date. */
  readonly day?: number | undefined;
  /** Since midnight. Kept apart from the day, so that a double has room for nanoseconds. */
  readonly ms: number;
  /** How far the stated time zone is ahead of UTC. */
  readonly zoneMs?: number | undefined;
}

export const TIME_FORMS = 'a time such as 09:30:00.500, 2024-03-01T09:30:00Z, seconds after midnight or a Unix time';

const DATE = /^(\d{4})(?:[-./](\d\d?)[-./](\d\d?)|(\d\d)(\d\d)(?:\.0)?)$/;
const DATE_AND_TIME =
  /^(?:([\d./-]{8,10})[T _]+)?(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,:](\d+))?)?\s*([AP]M)?\s*(Z|UTC|[-+]\d\d(?::?\d\d)?)?$/i;
const PACKED_TIME = /^(\d{8})?(\d\d?)([0-5]\d)([0-5]\d)(\d{3})?$/;

let lastDate: { text: string; day: number | undefined } = { text: '', day: undefined };

/** Days since 1970 for a date that starts with its year. Other orders are ambiguous, and give undefined. */
export function parseDate(text: string): number | undefined {
  if (text === lastDate.text) return lastDate.day;
  const [, year, ...parts] = DATE.exec(text) ?? [];
  const [month = NaN, dayOfMonth] = parts.filter(Boolean).map(Number);
  const date = new Date(Date.UTC(Number(year), month - 1, dayOfMonth));
  lastDate = { text, day: date.getUTCMonth() === month - 1 ? date.getTime() / DAY_MS : undefined };
  return lastDate.day;
}

function clockStamp([, date, hours, minutes, seconds = '0', fraction = '0', half, zone]: RegExpExecArray) {
  const day = date === undefined ? undefined : parseDate(date);
  if ((date !== undefined && day === undefined) || Number(hours) > (half ? 12 : 23)) return undefined;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const ms = hour * HOUR_MS + Number(minutes) * 60_000 + Number(seconds) * 1000 + Number(`.${fraction}e3`);
  return { day, ms, zoneMs: zone === undefined ? undefined : zoneOffsetMs(zone) };
}

function zoneOffsetMs(zone: string): number {
  const digits = zone.replace(/\D/g, '').padEnd(4, '0');
  return (zone.startsWith('-') ? -1 : 1) * (Number(digits.slice(0, 2)) * 60 + Number(digits.slice(2))) * 60_000;
}

/** Digits with no separators: HHMMSS, with or without a date before and milliseconds after. */
export function parsePackedTime(text: string): Stamp | undefined {
  const match = PACKED_TIME.exec(text);
  return (match && clockStamp(match)) ?? undefined;
}

export function parseTime(text: string): Stamp | undefined {
  const match = DATE_AND_TIME.exec(text);
  if (match) return clockStamp(match);
  const [, whole, fraction = ''] = /^(\d+)(?:[.,](\d+))?$/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  if (whole.length <= 5) return Number(whole) < 86_400 ? { ms: Number(`${whole}.${fraction}e3`) } : undefined;
  if (![10, 13, 16, 19].includes(whole.length)) return parsePackedTime(text.length > 6 ? text : '');
  const seconds = Number(whole.slice(0, 10));
  const ms = (seconds % 86_400) * 1000 + Number(`0.${whole.slice(10)}${fraction}e3`);
  return { day: Math.floor(seconds / 86_400), ms, zoneMs: 0 };
}

/** HH:MM:SS with three, six or nine places. */
export function formatTimeOfDay(ms: number): string {
  const nanoseconds = Math.round(ms * 1e6);
  const fraction = String(nanoseconds % 1e9).padStart(9, '0');
  const clock = new Date(Math.floor(nanoseconds / 1e9) * 1000).toISOString().slice(11, 19);
  return `${clock}.${fraction.replace(/(000){1,2}$/, '')}`;
}

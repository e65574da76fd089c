// Every time is shown and typed in UTC, as the ledger's days and the candles are.

const DAY_MS = 86_400_000;

export const dateOf = (instant: string): string => instant.slice(0, 10);
export const clockOf = (instant: string): string => instant.slice(11, 19);
export const dateTimeOf = (instant: string): string => `${dateOf(instant)} ${clockOf(instant)}`;

/** The value of a date or date-and-time input, as the API takes it. */
export function instantOf(typed: string): string | null {
  if (!/^\d{4}-/.test(typed)) return null;
  const time = new Date(typed.includes('T') ? `${typed}Z` : typed);
  return Number.isNaN(time.getTime()) ? null : time.toISOString();
}

/** People count the last day as part of a period, and the API wants the first instant after it. */
export function periodOf(firstDay: string, lastDay: string): { from: string | null; to: string | null } {
  const last = instantOf(lastDay);
  return { from: instantOf(firstDay), to: last && new Date(Date.parse(last) + DAY_MS).toISOString() };
}

export function ageOf(instant: string, nowMs: number): string {
  const seconds = Math.max(0, Math.round((nowMs - Date.parse(instant)) / 1000));
  if (seconds < 120) return `${seconds} s ago`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min ago`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h ago` : `${Math.floor(seconds / 86_400)} days ago`;
}

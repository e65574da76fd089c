import { destination, type Logger, pino } from 'pino';
import type { Settings } from './settings.js';

const QUIET_AFTER_AN_ERROR_MS = 5000;
const ERRORS_REMEMBERED = 100;

export interface Log extends Pick<Logger, 'info' | 'warn' | 'error'> {
  /** Logs an error's cause, but not again and again while an outage lasts. */
  readonly report: (cause: unknown) => void;
}

/** JSON lines on standard error, which leaves standard output to what is meant for a person. */
export function createLog({ LOG_LEVEL }: Settings, role: string): Log {
  const logger = pino(
    {
      level: LOG_LEVEL,
      base: { pid: process.pid, role },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    destination({ dest: 2, sync: true }),
  );
  const reportedAtMs = new Map<string, number>();
  return {
    info: logger.info.bind(logger),
    warn: logger.warn.bind(logger),
    error: logger.error.bind(logger),
    report(cause) {
      const message = messageOf(cause);
      if (performance.now() - (reportedAtMs.get(message) ?? -Infinity) < QUIET_AFTER_AN_ERROR_MS) return;
      if (reportedAtMs.size >= ERRORS_REMEMBERED) reportedAtMs.clear();
      reportedAtMs.set(message, performance.now());
      logger.error(message);
    },
  };
}

/** One line, with no stack and no password. Prisma's messages quote the call first, and end with the cause. */
export function messageOf(cause: unknown): string {
  if (cause instanceof AggregateError && cause.message === '') return messageOf(cause.errors[0]);
  const text = cause instanceof Error ? cause.message : String(cause);
  return (text.trim().split('\n').at(-1) ?? '').replace(/:\/\/[^\s/]*@/g, '://');
}

import { LRUCache } from 'lru-cache';

const CALLERS_REMEMBERED = 100_000;
const SECOND_MS = 1000;

/** Takes this many of a caller's requests from their allowance, or takes nothing and says false. */
export type RateLimit = (caller: string, count: number) => boolean | Promise<boolean>;

/** A token bucket for each caller that holds one second's worth. Zero means no limit. */
export function localRateLimit(perSecond: number): RateLimit {
  if (perSecond === 0) return () => true;
  const buckets = new LRUCache<string, { tokens: number; filledAtMs: number }>({ max: CALLERS_REMEMBERED });
  return (caller, count) => {
    const nowMs = performance.now();
    let bucket = buckets.get(caller);
    if (bucket === undefined) buckets.set(caller, (bucket = { tokens: perSecond, filledAtMs: nowMs }));
    bucket.tokens = Math.min(perSecond, bucket.tokens + ((nowMs - bucket.filledAtMs) * perSecond) / SECOND_MS);
    bucket.filledAtMs = nowMs;
    if (bucket.tokens < count) return false;
    bucket.tokens -= count;
    return true;
  };
}

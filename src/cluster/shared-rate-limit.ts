import type { Link } from './link.js';

// A token bucket kept as one number: the time, in microseconds, at which it will be full again.
const TAKE = `
  local time = redis.call('TIME')
  local now = time[1] * 1000000 + time[2]
  local full = math.max(tonumber(redis.call('GET', KEYS[1]) or 0), now)
  local answers = {}
  for index = 2, #ARGV do
    local after = full + ARGV[index] * 1000000 / ARGV[1]
    local isAllowed = after - now <= 1000001
    if isAllowed then full = after end
    answers[index - 1] = isAllowed and 1 or 0
  end
  redis.call('SET', KEYS[1], string.format('%.2f', full), 'PX', 2000)
  return answers`;

type Take = (caller: string, count: number) => boolean | Promise<boolean>;

/** A rate limit that all gateways share. While Redis is away, each falls back on a limit of its own. */
export function sharedRateLimit(link: Link, perSecond: number, fallback: Take): Take {
  let pending = new Map<string, { count: number; resolve: (isAllowed: boolean | Promise<boolean>) => void }[]>();

  // What arrived together from one caller is asked for in one round trip.
  function flush(): void {
    const callers = pending;
    pending = new Map();
    for (const [caller, requests] of callers) {
      const counts = requests.map(({ count }) => count);
      link.publisher.eval(TAKE, 1, link.name(`rate:${caller}`), perSecond, ...counts).then(
        (answers) => requests.forEach(({ resolve }, index) => resolve((answers as number[])[index] === 1)),
        () => requests.forEach(({ count, resolve }) => resolve(fallback(caller, count))),
      );
    }
  }

  return (caller, count) =>
    new Promise((resolve) => {
      if (pending.size === 0) setImmediate(flush);
      const requests = pending.get(caller) ?? [];
      pending.set(caller, requests);
      requests.push({ count, resolve });
    });
}

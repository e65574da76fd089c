import type { UpdateIds } from '../../depth/sync.js';
import type { Level, Levels, Side } from '../book.js';
import { InstrumentFilter } from '../files/instrument.js';
import { lineError, type Lines } from '../files/source.js';
import { parseTime, type Stamp } from '../files/time.js';
import { tidy } from '../numbers.js';

export type DepthUpdate = UpdateIds & { readonly type: 'update'; readonly levels: Levels };

type Content =
  | DepthUpdate
  | { readonly type: 'snapshot' | 'ticker'; readonly lastUpdateId: number; readonly levels: Levels }
  | { readonly type: 'trade'; readonly aggregated: boolean; readonly side: Side; readonly level: Level };

export interface BinanceMessage {
  /** When it was received, or else when it was sent. A spot snapshot may have neither. */
  readonly time: string;
  readonly stamp: Stamp | undefined;
  readonly content: Content;
  error(cause: string): Error;
}

type Fields = Record<string, unknown>;

export function isBinance({ head }: Lines): boolean {
  return head.some((line) => /^[^{,]*\{.*"(lastUpdateId|depthUpdate|stream|u)"/.test(line.slice(0, 300)));
}

function numberFrom(value: unknown, name: string): number {
  const number = typeof value === 'number' || (typeof value === 'string' && value !== '') ? Number(value) : NaN;
  if (!(number >= 0 && number < Infinity)) throw new Error(`${name} is ${JSON.stringify(value) ?? 'missing'}`);
  return tidy(number);
}

function levelFrom(price: unknown, quantity: unknown): Level {
  return { price: numberFrom(price, 'a price'), quantity: numberFrom(quantity, 'a quantity') };
}

function levelsFrom(pairs: unknown): Level[] {
  if (!Array.isArray(pairs) || !pairs.every(Array.isArray)) throw new Error('a side is not a list of levels');
  return pairs.map(([price, quantity]: unknown[]) => levelFrom(price, quantity));
}

/** Undefined for a message that says nothing of the book, such as a candle or the answer to a subscription. */
function contentOf(data: Fields): Content | undefined {
  if (data.e === 'depthUpdate') {
    return {
      type: 'update',
      firstUpdateId: numberFrom(data.U, 'U'),
      lastUpdateId: numberFrom(data.u, 'u'),
      previousUpdateId: data.pu === undefined ? undefined : Number(data.pu),
      levels: { bid: levelsFrom(data.b), ask: levelsFrom(data.a) },
    };
  }
  if ('lastUpdateId' in data) {
    const levels = { bid: levelsFrom(data.bids), ask: levelsFrom(data.asks) };
    return { type: 'snapshot', lastUpdateId: numberFrom(data.lastUpdateId, 'lastUpdateId'), levels };
  }
  // Futures also report the insurance fund's trades and deleveraging, which never met the book.
  if ((data.e === 'trade' || data.e === 'aggTrade') && (data.X ?? 'MARKET') === 'MARKET') {
    if (typeof data.m !== 'boolean') throw new Error('a trade does not say which side rested (m)');
    const side = data.m ? 'bid' : 'ask';
    return { type: 'trade', aggregated: data.e === 'aggTrade', side, level: levelFrom(data.p, data.q) };
  }
  if ((data.e ?? 'bookTicker') !== 'bookTicker' || !('u' in data)) return undefined;
  const levels = { bid: [levelFrom(data.b, data.B)], ask: [levelFrom(data.a, data.A)] };
  return { type: 'ticker', lastUpdateId: numberFrom(data.u, 'u'), levels };
}

function parseLine(text: string) {
  const start = text.indexOf('{');
  if (start < 0) throw new Error('there is no JSON object');
  const message = JSON.parse(text.slice(start)) as Fields;
  const data = (message.data ?? message) as Fields;
  const time = text.slice(0, start).trim() || String(data.E ?? '');
  const stamp = parseTime(time);
  if (time && !stamp) throw new Error(`"${time.slice(0, 40)}" is not a time`);
  return { time, stamp, instrument: String(data.s ?? ''), content: contentOf(data) };
}

/** Reads lines of JSON, each with or without a receive time in front and a combined stream's wrapper around it. */
export async function* readBinance(sources: readonly Lines[], instrument?: string): AsyncGenerator<BinanceMessage[]> {
  const filter = new InstrumentFilter(instrument);
  for (const source of sources) {
    let lineCount = 0;
    for await (const lines of source.batches()) {
      const messages: BinanceMessage[] = [];
      for (const text of lines) {
        const line = ++lineCount;
        if (text.trim() === '') continue;
        const error = (cause: string) => lineError(source.name, line, cause);
        let parsed;
        try {
          parsed = parseLine(text);
        } catch (cause) {
          yield messages;
          throw error(`not a Binance message: ${cause instanceof Error ? cause.message : String(cause)}`);
        }
        const { time, stamp, content } = parsed;
        if (content && filter.accepts(parsed.instrument, { error })) messages.push({ time, stamp, content, error });
      }
      yield messages;
    }
  }
  filter.checkFound();
}

import type { Feed, Step } from '../../src/replay/feed.js';
import { Recording, type RecordingOptions } from '../../src/replay/recording.js';
import { scratchFolder } from '../support/scratch.js';

export const DEMO_SNAPSHOTS = 'examples/recordings/demo-snapshots.csv';
export const DEMO_MBO = 'examples/recordings/demo-mbo.csv.gz';
export const DEMO_ORDERS = 'examples/backtest-orders.csv';

const scratch = scratchFolder();
let fileCount = 0;

export const save = (content: string | Uint8Array | string[]) =>
  scratch(`file-${++fileCount}`, Array.isArray(content) ? content.join('\n') : content);

const pairs = (text: string) => (text.match(/\S+/g) ?? []).map((pair) => pair.split('@').map(Number));

/**
 * A three-level snapshot file, one row a second from 09:30:00, with a multiplier of 1. A row is
 * "bids | asks | trades since the row before", each as quantity@price.
 */
export function snapshots(...rows: string[]) {
  const names = ['Bid', 'Ask'].flatMap((side) => [1, 2, 3].map((n) => `${side}Price${n},${side}Volume${n}`));
  let [volume, turnover, last] = [0, 0, 100];
  const lines = rows.map((row, index) => {
    const [bids = [], asks = [], trades = []] = row.split('|').map(pairs);
    for (const [quantity, price] of trades)
      [volume, turnover, last] = [volume + quantity, turnover + quantity * price, price];
    const levels = [bids, asks].flatMap((side) => [0, 1, 2].map((n) => side[n]?.toReversed() ?? ','));
    return [`09:30:${String(index).padStart(2, '0')}`, last, volume, turnover, ...levels].join(',');
  });
  return [`UpdateTime,LastPrice,Volume,Turnover,${names.join(',')}`, ...lines];
}

/** A Databento file, one event a second from 09:30:00. An event is "action side quantity@price order". */
export function mbo(...events: string[]) {
  const lines = events.map((event, index) => {
    const [action, side, level = '0@', id = 0] = event.split(' ');
    const time = `2024-03-01T09:30:${String(index).padStart(2, '0')}Z`;
    return [time, action, side, ...level.split('@').reverse(), id, index + 1].join(',');
  });
  return ['ts_event,action,side,price,size,order_id,sequence', ...lines];
}

export const describeBook = ({ book }: Feed) =>
  [book.bid, book.ask]
    .map((side) =>
      side
        .top(9)
        .map((level) => `${level.quantity}@${level.price}`)
        .join(' '),
    )
    .join(' | ');

/** Each step of a recording with the book after it, and the notes at the end. */
export function replayed(paths: string | string[], options: RecordingOptions = {}) {
  return Recording.use([paths].flat(), options, async (recording) => {
    const feed = await recording.feed();
    const steps: (Step & { book: string })[] = [];
    for await (const batch of feed.batches())
      for (const step of batch) steps.push({ ...step, book: describeBook(feed) });
    return { steps, books: steps.map(({ book }) => book), notes: feed.notes().join('\n') };
  });
}

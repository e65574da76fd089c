import { SIDES } from '../book.js';
import { Clock } from '../files/clock.js';
import { isInstrument, listNames } from '../files/instrument.js';
import type { Stamp } from '../files/time.js';
import { commonStep, counted, decimalUnit, formatNumber, median, tidy } from '../numbers.js';
import type { Snapshot } from './read.js';
import { type Trading, tradingBetween, turnoverInSteps } from './turnover.js';

const SAMPLED_INTERVALS = 200;
/** Feeds stamp neighbouring snapshots a little out of order; more than this is a file that is not sorted. */
const MAX_DISORDER_MS = 1000;
const ZHENGZHOU_CODE = /^[A-Z]{1,2}\d{3}(\.|$)/;

/** What the snapshots show of an instrument. */
export interface Contract {
  readonly instrument: string;
  readonly tick: number;
  /** Money for one unit of volume at a price of one. Null when the turnover cannot tell. */
  readonly multiplier: number | null;
  /** The smallest unit of volume. */
  readonly lot: number;
  /** How many levels a side the feed shows. */
  readonly depth: number;
  /** Why the turnover cannot be used, if so. */
  readonly turnoverFault: string | null;
  readonly lacksHour: boolean;
  readonly resets: number;
}

export interface Known {
  readonly instrument?: string | undefined;
  readonly tick?: number | undefined;
  readonly multiplier?: number | undefined;
}

/** Zhengzhou dates a night session by the calendar in the column where others give the trading day. */
export function stampOf({ stamp, literalStamp }: Snapshot, clock: Clock): Stamp | null {
  return stamp && clock.locate(stamp) < clock.nowMs - MAX_DISORDER_MS ? literalStamp : stamp;
}

class InstrumentSurvey {
  private readonly clock = new Clock();
  private readonly sample: Trading[] = [];
  private readonly ratios: number[] = [];
  private previous: Snapshot | undefined;
  private tick = 0;
  private lot = 1;
  private deepest = 0;
  private rises = 0;
  private resets = 0;
  private priceChanges = 0;
  private lacksHour = false;
  private averageIsAlwaysRound = true;

  constructor(private readonly known: Known) {}

  add(snapshot: Snapshot): void {
    const { previous } = this;
    const { volume, turnover = NaN, lastPrice } = snapshot;
    this.previous = snapshot;
    this.checkTime(snapshot, previous);
    for (const side of SIDES) {
      this.deepest = Math.max(this.deepest, snapshot.levels[side].length);
      for (const { price, quantity } of snapshot.levels[side]) {
        this.addPrice(snapshot, price);
        this.lot = decimalUnit(quantity, this.lot);
      }
    }
    this.lot = decimalUnit(volume, this.lot);
    if (volume > 0) this.averageIsAlwaysRound &&= Number.isInteger(tidy((turnover / volume) * 10));
    if (!previous || volume === previous.volume) return;
    if (volume < previous.volume) return this.addReset(snapshot);

    this.rises++;
    if (lastPrice === undefined) throw snapshot.row.error('the volume rose, but there is no last price');
    if (snapshot.phase !== 'empty') this.addPrice(snapshot, lastPrice);
    if (lastPrice !== previous.lastPrice) this.priceChanges++;
    if (this.sample.length === SAMPLED_INTERVALS) return;
    const trading = tradingBetween(previous, snapshot);
    this.sample.push(trading);
    if (trading.turnover / lastPrice > 0) this.ratios.push(trading.turnover / trading.volume / lastPrice);
  }

  contract(instrument: string): Contract {
    const { lot, lacksHour, resets } = this;
    const tick = this.known.tick ?? (this.tick || decimalUnit(this.previous?.lastPrice ?? 1));
    const multiplier = this.known.multiplier ?? this.findMultiplier(tick);
    const turnoverFault = this.findTurnoverFault(instrument, tick, multiplier);
    // Files of mixed exchanges leave all but the first level empty for those that publish only one.
    const depth = this.deepest === 1 ? 1 : (this.previous?.depth ?? 1);
    const trusted = turnoverFault ? (this.known.multiplier ?? null) : multiplier;
    return { instrument, tick, multiplier: trusted, lot, depth, turnoverFault, lacksHour, resets };
  }

  private checkTime(snapshot: Snapshot, previous: Snapshot | undefined): void {
    const stamp = stampOf(snapshot, this.clock);
    this.lacksHour ||= !stamp;
    if (!stamp) return;
    if (this.clock.locate(stamp) < this.clock.nowMs - MAX_DISORDER_MS) {
      throw snapshot.row.error(`the time goes back from ${previous?.time} to ${snapshot.time}. Sort the rows by time.`);
    }
    this.clock.advance(stamp);
  }

  private addPrice({ row }: Snapshot, price: number): void {
    const tick = this.known.tick ?? this.tick;
    const offGrid = Math.abs(price / tick - Math.round(price / tick));
    if (offGrid < 1e-7) return;
    if (this.known.tick === undefined) this.tick = commonStep(tick, price);
    else if (offGrid > 0.05) throw row.error(`the price ${price} is not a whole number of ticks of ${tick}`);
  }

  private addReset({ row }: Snapshot): void {
    if (++this.resets > 5 && this.resets * 4 > this.rises) {
      throw row.error(
        'the volume keeps falling, so it is not cumulative. Name the right one with --column volume=NAME.',
      );
    }
  }

  private explained(tick: number, multiplier: number): number {
    return this.sample.filter((trading) => turnoverInSteps(trading, { tick, lot: this.lot, multiplier }) !== undefined)
      .length;
  }

  /** The roundest number near turnover / volume / price that explains as many intervals as any other. */
  private findMultiplier(tick: number): number | null {
    const { turnover = NaN, volume = NaN, lastPrice = NaN } = this.previous ?? {};
    const ratio = median(this.ratios) ?? turnover / volume / lastPrice;
    if (!(ratio > 0 && ratio < Infinity)) return null;
    const rounded = [1, 2, 3, 4, 5].map((digits) => Number(ratio.toPrecision(digits)));
    // With no interval to test against there is only the day's average price, a few percent from the last.
    if (this.sample.length === 0) return rounded.find((candidate) => Math.abs(candidate / ratio - 1) < 0.05) ?? null;
    const powerOfTen = Number(`1e${Math.round(Math.log10(ratio))}`);
    return rounded.reduce(
      (best, next) => (this.explained(tick, next) > this.explained(tick, best) ? next : best),
      powerOfTen,
    );
  }

  private findTurnoverFault(instrument: string, tick: number, multiplier: number | null): string | null {
    if (this.previous?.turnover === undefined && this.ratios.length === 0) return 'the file has no turnover';
    const hasTraded = this.rises > 0 || (this.previous?.volume ?? 0) > 0;
    if (hasTraded && this.averageIsAlwaysRound && (ZHENGZHOU_CODE.test(instrument) || this.priceChanges >= 10)) {
      return "the turnover is the volume times a rounded day's average, perhaps without the multiplier, as in Zhengzhou";
    }
    const half = this.sample.length / 2;
    if (this.sample.filter(({ turnover }) => turnover === 0).length > half) {
      return 'the turnover has lost its digits, as when a spreadsheet saves 3.55E+09';
    }
    const explained = multiplier === null ? 0 : this.explained(tick, multiplier);
    return explained < half ? 'the turnover does not agree with the volume, the prices and the multiplier' : null;
  }
}

/** Reads every snapshot once, to check the file and to work out each instrument's tick and multiplier. */
export async function survey(snapshots: AsyncIterable<Snapshot[]>, known: Known): Promise<Contract[]> {
  const surveys = new Map<string, InstrumentSurvey | null>();
  for await (const batch of snapshots) {
    for (const snapshot of batch) {
      const { instrument } = snapshot;
      if (!surveys.has(instrument)) {
        const isWanted = !known.instrument || !instrument || isInstrument(instrument, known.instrument);
        surveys.set(instrument, isWanted ? new InstrumentSurvey(known) : null);
      }
      surveys.get(instrument)?.add(snapshot);
    }
  }
  const contracts = [...surveys].flatMap(([instrument, found]) => found?.contract(instrument) ?? []);
  if (surveys.size === 0) throw new Error('The recording has a header and no snapshots.');
  if (contracts.length > 0) return contracts;
  throw new Error(`The recording has no ${known.instrument}. It holds ${listNames(surveys.keys())}.`);
}

export function describeContract({ instrument, tick, multiplier, turnoverFault, lacksHour, resets }: Contract): string {
  const findings = [
    `tick ${formatNumber(tick)}, multiplier ${multiplier ?? 'unknown'}`,
    turnoverFault && `${turnoverFault}, so trades are put at the last price`,
    lacksHour && 'the times have lost their hour, and are kept as written',
    resets > 0 && `the counters start again ${counted(resets, 'time')}`,
  ];
  return `${instrument || 'Found'}: ${findings.filter(Boolean).join('; ')}.`;
}

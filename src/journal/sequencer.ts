import type { Event } from '../exchange/events.js';
import { advanceTime, closingEvents, nextDeadlineMs } from '../exchange/exchange.js';
import type { State } from '../exchange/state.js';
import type { Claims, Lookups } from './claims.js';
import { Outage, type OutageCode } from './errors.js';
import type { Commit } from './format.js';
import type { Lease } from './lease.js';
import type { Replica } from './replica.js';
import { MOST_COMMANDS_IN_A_COMMIT } from './store.js';
import type { Outcome, Submission } from './venue.js';

/** The wall clock can jump, and timers do not follow it, so a long wait is made in steps. */
const LONGEST_SLEEP_MS = 1000;

/** Once a commit has this many events, the rest of its batch waits for the next. */
const EVENTS_THAT_FILL_A_COMMIT = 50_000;

interface Waiting {
  readonly submission: Submission;
  readonly resolve: (outcome: Outcome) => void;
  readonly reject: (outage: Outage) => void;
}

/**
 * Gives commands their order and their time, for as long as one lease lasts. It runs all that wait, stores their events
 * in one commit, answers, and starts again. So batches grow with the load, and a lone command waits for no timer.
 */
export class Sequencer {
  private readonly queue: Waiting[] = [];
  private running: Promise<void> | null = null;
  private alarm: NodeJS.Timeout | undefined;
  private alarmAtMs = Infinity;
  private isOpen = true;

  constructor(
    private readonly replica: Replica,
    private readonly lease: Lease,
    private readonly claims: Claims,
    private readonly maxWaiting: number,
  ) {
    this.wake();
  }

  get waitingCount(): number {
    return this.queue.length;
  }

  submit(submission: Submission): Promise<Outcome> {
    if (!this.isOpen) return Promise.reject(new Outage('UNAVAILABLE'));
    if (this.queue.length >= this.maxWaiting) return Promise.reject(new Outage('OVERLOADED'));
    return new Promise((resolve, reject) => {
      this.queue.push({ submission, resolve, reject });
      this.wake();
    });
  }

  /** Takes no more commands, and resolves once those that it took are answered. */
  async close(): Promise<void> {
    this.isOpen = false;
    await this.running;
    clearTimeout(this.alarm);
  }

  private wake(): void {
    this.running ??= this.run();
  }

  private async run(): Promise<void> {
    // Lets the commands that arrived together reach the queue together.
    await new Promise(setImmediate);
    do await this.runBatch(this.queue.splice(0, MOST_COMMANDS_IN_A_COMMIT));
    while (this.queue.length > 0);
    this.running = null;
    if (this.isOpen) this.setAlarm(nextDeadlineMs(this.replica.state));
  }

  private async runBatch(batch: Waiting[]): Promise<void> {
    const submissions = batch.map(({ submission }) => submission);
    const lookups = await this.claims.prepare(this.replica.state, submissions).catch(() => null);
    if (lookups === null) return fail(batch, 'UNAVAILABLE');

    try {
      const { commit, outcomes } = this.execute(this.replica.runAhead(), submissions, lookups);
      this.queue.unshift(...batch.splice(outcomes.length));
      if (commit !== null) await this.lease.append(commit);
      // An answer that changes nothing, such as "no orders to cancel", is as wrong as any from a replaced engine.
      else if (batch.length > 0) await this.lease.check();
      this.replica.confirm(commit);
      outcomes.forEach((outcome, index) => batch[index]?.resolve(outcome));
    } catch (error) {
      this.isOpen = false;
      this.replica.spoil();
      this.lease.end(error);
      fail(batch, 'OUTCOME_UNKNOWN');
      fail(this.queue.splice(0), 'UNAVAILABLE');
    }
  }

  private execute(
    state: State,
    submissions: readonly Submission[],
    lookups: readonly Lookups[],
  ): { commit: Commit | null; outcomes: Outcome[] } {
    const overdue = advanceTime(state, Date.now());
    const entries: (readonly Event[])[] = overdue.length > 0 ? [overdue] : [];
    const outcomes: Outcome[] = [];
    let eventCount = 0;
    for (const submission of submissions) {
      const outcome = this.claims.run(state, submission, lookups[outcomes.length] ?? []);
      outcomes.push(outcome);
      if (outcome.kind !== 'accepted') continue;
      const events = submission.audit ? [...outcome.events, submission.audit] : outcome.events;
      if (events.length > 0) entries.push(events);
      if ((eventCount += events.length) >= EVENTS_THAT_FILL_A_COMMIT) break;
    }

    const last = entries.pop();
    if (last === undefined) return { commit: null, outcomes };
    entries.push(last.concat(closingEvents(state)));
    const { sequence } = this.replica;
    const commit = {
      firstSequence: sequence + 1,
      lastSequence: sequence + entries.length,
      timeMs: state.timeMs,
      entries,
    };
    return { commit, outcomes };
  }

  /** Orders expire in an idle market too. */
  private setAlarm(deadlineMs: number): void {
    if (deadlineMs >= this.alarmAtMs) return;
    clearTimeout(this.alarm);
    this.alarmAtMs = deadlineMs;
    const ring = (): void => {
      this.alarmAtMs = Infinity;
      if (this.isOpen) this.wake();
    };
    this.alarm = setTimeout(ring, Math.max(0, Math.min(deadlineMs - Date.now(), LONGEST_SLEEP_MS)));
  }
}

function fail(batch: readonly Waiting[], code: OutageCode): void {
  const outage = new Outage(code);
  for (const { reject } of batch) reject(outage);
}

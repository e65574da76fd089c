import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Database } from '../database/connect.js';
import type { Command } from '../exchange/commands.js';
import { isBroken, latestReconciliation } from '../ledger/reconciliation/runs.js';
import { readSettlement } from '../ledger/settlement.js';

const LATENCY_BUCKETS_SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10];

/** What /metrics shows. docs/operations.md says what to alert on. */
export class Metrics {
  private readonly registry = new Registry();
  readonly contentType = this.registry.contentType;
  private readonly orders = new Counter({
    ...this.named('orders_total', 'Requests to place an order, by outcome.'),
    labelNames: ['outcome'],
  });
  private readonly otherCommands = new Counter({
    ...this.named('other_commands_total', 'Other commands, by kind and outcome.'),
    labelNames: ['kind', 'outcome'],
  });
  private readonly latency = new Histogram({
    ...this.named('command_latency_seconds', 'From submitting a command to its durable outcome.'),
    buckets: LATENCY_BUCKETS_SECONDS,
  });
  private refresh: () => Promise<void> = () => Promise.resolve();

  constructor() {
    collectDefaultMetrics({ register: this.registry });
  }

  async render(): Promise<string> {
    await this.refresh();
    return this.registry.metrics();
  }

  readonly observe = (kind: Command['kind'], outcome: string, seconds: number): void => {
    if (kind === 'placeOrder' || kind === 'placeOcoOrders') this.orders.inc({ outcome });
    else this.otherCommands.inc({ kind, outcome });
    this.latency.observe(seconds);
  };

  gauge(name: string, help: string, read: () => number): void {
    const gauge: Gauge = new Gauge({ ...this.named(name, help), collect: () => gauge.set(read()) });
  }

  /** These come from the database at each scrape, so every role shows the same figures, whoever does the work. */
  watchLedger({ pool, prisma }: Database): void {
    const gauge = (name: string, help: string): Gauge => new Gauge(this.named(name, help));
    const isUp = gauge('database_up', '1 if the figures from the database are fresh.');
    const journal = gauge('journal_sequence', 'The last command accepted.');
    const lag = gauge('settlement_lag_commands', 'Commands accepted and not yet posted to the ledger.');
    const alarm = gauge('settlement_alarm', '1 while a posting cannot be made.');
    const balanced = gauge('reconciliation_balanced', '0 while reconciliation shows a break.');
    const finishedAt = gauge('reconciliation_last_run_timestamp_seconds', 'When the last reconciliation ended.');

    this.refresh = async () => {
      try {
        const settlement = await readSettlement(pool);
        journal.set(settlement.journalSequence);
        lag.set(settlement.journalSequence - settlement.postedSequence);
        alarm.set(Number(settlement.alarm !== null));
        balanced.set(Number(!(await isBroken(prisma))));
        finishedAt.set(((await latestReconciliation(prisma))?.finishedAt.getTime() ?? 0) / 1000);
        isUp.set(1);
      } catch {
        isUp.set(0);
      }
    };
  }

  private named(name: string, help: string): { name: string; help: string; registers: Registry[] } {
    return { name: `evenbook_${name}`, help, registers: [this.registry] };
  }
}

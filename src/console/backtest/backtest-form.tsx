import { type ChangeEvent, type ReactNode, type SubmitEvent, useState } from 'react';
import { accepted } from '../data/failure.js';
import { useConnection } from '../data/hooks.js';
import { figure } from '../format/figures.js';
import { wordsOf } from '../format/words.js';
import {
  type QueueModel,
  type RecordingsQuery,
  StartBacktestDocument,
  type StartBacktestInput,
} from '../generated/operations.js';
import { linkTo } from '../shell/route.js';
import { DecimalField, FaultyField, Field, Select } from '../ui/fields.js';
import { useSubmission } from '../ui/submission.js';
import { Values } from '../ui/values.js';

const MODELS = ['EXACT', 'PROPORTIONAL', 'PROBABILISTIC', 'PESSIMISTIC'].map(
  (model) => [model, wordsOf(model)] as const,
);

/** They suit the recordings that the demo comes with. */
const EXAMPLE_ORDERS = `time,id,type,side,price,quantity
09:30:30,join,limit,buy,1000,10
09:32:30,dip,limit,buy,996,20
09:36:00,exit,limit,sell,1001.5,20
09:39:00,flat,market,sell,,10
`;

export function BacktestForm({ recordings }: RecordingsQuery): ReactNode {
  const api = useConnection();
  const [orders, setOrders] = useState(EXAMPLE_ORDERS);
  const { isBusy, failure, submit } = useSubmission();

  function start(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const values = new Values(event.currentTarget);
    void submit(async () => {
      const input = { ...settingsOf(values), orders };
      const { backtest } = accepted((await api.request(StartBacktestDocument, { input })).startBacktest);
      location.hash = linkTo('backtest', { id: backtest?.id });
    });
  }
  function load({ target }: ChangeEvent<HTMLInputElement>): void {
    void target.files?.[0]?.text().then(setOrders);
  }

  const names = recordings.map(
    ({ name, sizeBytes }) => [name, `${name} (${figure(Math.ceil(sizeBytes / 1000))} kB)`] as const,
  );
  return (
    <form className="form" onSubmit={start}>
      <FaultyField value={failure?.field ?? null}>
        <Select name="recording" label="Recording" options={names} />
        <div className="field">
          <label htmlFor="orders">Orders, as CSV</label>
          <textarea
            id="orders"
            rows={8}
            wrap="off"
            spellCheck={false}
            required
            value={orders}
            onChange={({ target }) => setOrders(target.value)}
          />
          <input type="file" accept=".csv,.txt" aria-label="Load a file" onChange={load} />
        </div>
        <div className="side-by-side">
          <DecimalField name="latencyMs" label="Latency" unit="ms" defaultValue="0" />
          <DecimalField name="commission" label="Commission" unit="%" defaultValue="0.02" />
        </div>
        <Select name="queue" label="Queue model" options={[['', 'The best for this recording'], ...MODELS]} />
        <details>
          <summary>More options</summary>
          <div className="form">
            <div className="side-by-side">
              <DecimalField name="makerCommission" label="Maker commission" unit="%" inputMode="text" />
              <DecimalField name="commissionPerUnit" label="Commission a unit" />
            </div>
            <DecimalField name="q" label="Chance that added quantity is ahead" placeholder="0.5" />
            <Field name="instrument" label="Instrument" hint="For a recording that holds several." />
            <div className="side-by-side">
              <DecimalField name="tick" label="Tick" placeholder="From the data" />
              <DecimalField name="multiplier" label="Multiplier" placeholder="From the data" />
            </div>
          </div>
        </details>
      </FaultyField>
      {failure && (
        <p className="refusal" role="alert">
          {failure.message}
        </p>
      )}
      <button className="primary" aria-disabled={isBusy}>
        Run backtest
      </button>
    </form>
  );
}

/** What is left empty is left out, for the server's default. */
function settingsOf(values: Values): Omit<StartBacktestInput, 'orders'> {
  const number = (name: string): number | undefined => (values.text(name) ? Number(values.decimal(name)) : undefined);
  return {
    recording: values.text('recording'),
    instrument: values.optionalText('instrument') ?? undefined,
    queue: (values.optionalText('queue') as QueueModel | null) ?? undefined,
    commission: values.fraction('commission') ?? undefined,
    makerCommission: values.fraction('makerCommission') ?? undefined,
    commissionPerUnit: values.optionalDecimal('commissionPerUnit') ?? undefined,
    latencyMs: number('latencyMs'),
    q: number('q'),
    tick: number('tick'),
    multiplier: number('multiplier'),
  };
}

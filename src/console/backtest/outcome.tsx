import { type ReactNode, useEffect, useRef, useState } from 'react';
import { useAllPages, useAnswer, usePages, useRefresh, useSubscription } from '../data/hooks.js';
import { figure, signed, toneOf } from '../format/figures.js';
import { counted, wordsOf } from '../format/words.js';
import {
  BacktestDocument,
  BacktestFillsDocument,
  type BacktestFillsQuery,
  BacktestProgressDocument,
  type BacktestQuery,
  type ProgressFragment,
} from '../generated/operations.js';
import { toneOfSide } from '../trade/order-words.js';
import { Facts, Panel } from '../ui/layout.js';
import { Empty, Stale, Waiting } from '../ui/states.js';
import { Table } from '../ui/table.js';
import { Plot } from './plot.js';

type Result = NonNullable<NonNullable<BacktestQuery['backtest']>['result']>;

const fillsOf = ({ backtest }: BacktestFillsQuery) => backtest?.result?.fills;

export function Outcome({ id }: { id: string }): ReactNode {
  const answer = useAnswer(BacktestDocument, { id });
  const refresh = useRefresh(BacktestDocument);
  const [latest, setLatest] = useState<ProgressFragment>();
  const backtest = answer.data?.backtest;
  const isUnderWay = backtest?.status === 'WAITING' || backtest?.status === 'RUNNING';
  const failure = useSubscription(BacktestProgressDocument, isUnderWay ? { id } : null, ({ backtestProgress }) => {
    setLatest(backtestProgress);
    if (backtestProgress.status === 'COMPLETED' || backtestProgress.status === 'FAILED') refresh();
  });

  if (!answer.data) return <Waiting on={answer} />;
  if (!backtest) return <Empty>There is no backtest {id}. Only your latest 20 are kept.</Empty>;
  if (backtest.result) return <Report id={id} recording={backtest.recording} result={backtest.result} />;
  const { status, progress } = latest ?? backtest;
  return (
    <Panel title={backtest.recording}>
      <Stale on={{ ...answer, error: answer.error ?? failure }} />
      {isUnderWay ? (
        <Empty>
          {status === 'WAITING' ? 'Waiting for a worker' : 'Replaying'}{' '}
          <progress aria-label="Progress" value={progress} /> {Math.floor(progress * 100)}%
        </Empty>
      ) : (
        <div className="form">
          <p className="refusal" role="alert">
            The backtest failed. {backtest.failure}
          </p>
        </div>
      )}
    </Panel>
  );
}

function Report({
  id,
  recording,
  result: { summary, series },
}: {
  id: string;
  recording: string;
  result: Result;
}): ReactNode {
  const plotted = useAllPages(usePages(BacktestFillsDocument, { id, first: 1000 }, fillsOf));
  const listed = usePages(BacktestFillsDocument, { id, first: 50 }, fillsOf);
  const isCut = plotted.data && !plotted.loadMore && plotted.data.length < summary.fillCount;
  const top = useRef<HTMLDivElement>(null);
  // On a phone the report lies below the form.
  useEffect(() => {
    top.current?.scrollIntoView({ block: 'nearest' });
  }, []);
  const method = `${summary.format}, ${summary.queue.toLowerCase()} queue`;
  return (
    <>
      <div ref={top}>
        <Facts
          look="tiles"
          of={{
            'Profit after commission': (
              <span className={toneOf(summary.profit)}>{signed(figure(summary.profit, 2))}</span>
            ),
            Commission: figure(summary.commission, 2),
            'Final position': figure(summary.position),
            'Fill rate': `${(summary.fillRate * 100).toFixed(1)}%`,
          }}
        />
      </div>
      <Panel title={recording} actions={<small>{method}</small>}>
        {series.length === 0 ? (
          <Empty>The recording has no book to plot.</Empty>
        ) : plotted.data ? (
          <Plot series={series} fills={plotted.data} />
        ) : (
          <Waiting on={plotted} />
        )}
      </Panel>
      <Panel
        title={`${counted(summary.fillCount, 'fill')} of ${counted(summary.orderCount, 'order')}`}
        actions={isCut && <small>Only the first {figure(plotted.data?.length)} are plotted and listed.</small>}
      >
        <Table
          label="Fills"
          rows={listed}
          keyOf={(_, index) => String(index)}
          empty="Nothing would have filled."
          columns={[
            { title: 'Time', cell: ({ time }) => time },
            { title: 'Order', cell: ({ orderId }) => orderId },
            { title: 'Side', cell: ({ side }) => wordsOf(side), tone: ({ side }) => toneOfSide(side) },
            { title: 'Role', cell: ({ liquidity }) => wordsOf(liquidity) },
            { title: 'Price', figure: ({ price }) => figure(price) },
            { title: 'Quantity', figure: ({ quantity }) => figure(quantity) },
            { title: 'Commission', figure: ({ commission }) => figure(commission, 2) },
            { title: 'Position', figure: ({ position }) => figure(position) },
          ]}
        />
      </Panel>
      {summary.notes.length > 0 && (
        <Panel title="Notes">
          <ul>
            {summary.notes.map((note, index) => (
              <li key={index}>{note}</li>
            ))}
          </ul>
        </Panel>
      )}
    </>
  );
}

import type { ReactNode } from 'react';
import { useAnswer } from '../data/hooks.js';
import { RecordingsDocument } from '../generated/operations.js';
import { useRoute } from '../shell/route.js';
import { useSession } from '../shell/session.js';
import { Page, Panel } from '../ui/layout.js';
import { Empty, Waiting } from '../ui/states.js';
import { BacktestForm } from './backtest-form.js';
import { Outcome } from './outcome.js';

export function BacktestPage(): ReactNode {
  const answer = useAnswer(RecordingsDocument, {});
  const { may } = useSession();
  const id = useRoute().parameters.get('id');
  const recordings = answer.data?.recordings;
  return (
    <Page
      title="Backtest"
      about="Would your orders have filled? Replay them against a recorded market, with their place in the queue."
    >
      <div className="backtest">
        <Panel title="Set up">
          {!may('TRADE') ? (
            <Empty>This key may not run backtests: that needs the TRADE scope.</Empty>
          ) : !recordings ? (
            <Waiting on={answer} />
          ) : recordings.length === 0 ? (
            <Empty>There are no recordings. Put some in the folder that the server's RECORDINGS_DIR names.</Empty>
          ) : (
            <BacktestForm recordings={recordings} />
          )}
        </Panel>
        <div>
          {id === null ? (
            <Panel title="Result">
              <Empty>Run a backtest to see its price, fills, queue position and profit.</Empty>
            </Panel>
          ) : (
            <Outcome key={id} id={id} />
          )}
        </div>
      </div>
    </Page>
  );
}

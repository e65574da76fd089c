import { type ReactNode, useState } from 'react';
import { useAnswer, usePages } from '../data/hooks.js';
import { add, figure, money } from '../format/figures.js';
import { dateOf } from '../format/time.js';
import { CommissionDocument, type CommissionQuery, MarketsDocument } from '../generated/operations.js';
import { ExportButton } from '../ui/action-button.js';
import { Select } from '../ui/fields.js';
import { Facts, Page, Panel } from '../ui/layout.js';
import { usePeriod } from '../ui/period.js';
import { Table } from '../ui/table.js';

export function CommissionPage(): ReactNode {
  const [period, periodFields] = usePeriod();
  const [market, setMarket] = useState('');
  const symbols = useAnswer(MarketsDocument, {}).data?.markets.map(({ symbol }) => [symbol, symbol] as const) ?? [];
  const subject = { ...period, market: market || null };
  const days = usePages(CommissionDocument, subject, ({ commissionReport }) => commissionReport);
  return (
    <Page
      title="Commission"
      about="What has been posted, by UTC day and market."
      actions={<ExportButton file="commission.csv" of={subject} />}
    >
      <div className="filters">
        <Select
          label="Market"
          options={[['', 'All'], ...symbols]}
          value={market}
          onChange={({ target }) => setMarket(target.value)}
        />
        {periodFields}
      </div>
      {!!days.data?.length && <Facts look="tiles" of={totalsOf(days.data, !days.loadMore)} />}
      <Panel title="Newest first">
        <Table
          label="Commission"
          rows={days}
          keyOf={({ day, market }) => `${day} ${market.symbol}`}
          empty="No commission in this period."
          columns={[
            { title: 'Day', cell: ({ day }) => dateOf(day) },
            { title: 'Market', cell: ({ market }) => market.symbol },
            { title: 'Trades', figure: ({ tradeCount }) => figure(tradeCount) },
            { title: 'Charged', figure: ({ charged, asset }) => money(charged, asset) },
            { title: 'Rebated', figure: ({ rebated, asset }) => money(rebated, asset) },
            { title: 'Earned', figure: ({ earned, asset }) => money(earned, asset) },
            { title: 'Asset', cell: ({ asset }) => asset.code },
          ]}
        />
      </Panel>
    </Page>
  );
}

function totalsOf(
  days: readonly CommissionQuery['commissionReport']['nodes'][number][],
  isWhole: boolean,
): Record<string, string> {
  const totals = new Map<string, string>();
  for (const { asset, earned } of days) totals.set(asset.code, add(totals.get(asset.code) ?? '0', earned));
  return Object.fromEntries(
    [...totals].map(([code, total]) => [`Earned in ${code}${isWhole ? '' : ', on the days shown'}`, figure(total, 2)]),
  );
}

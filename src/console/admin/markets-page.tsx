import type { ReactNode } from 'react';
import { partOf, useAnswer } from '../data/hooks.js';
import { asPercent, figure } from '../format/figures.js';
import { wordsOf } from '../format/words.js';
import { AssetsDocument, MarketsDocument } from '../generated/operations.js';
import { Badge, Page, Panel } from '../ui/layout.js';
import { Table } from '../ui/table.js';
import { CreateAsset, CreateMarket, EditMarket } from './market-forms.js';

export function MarketsPage(): ReactNode {
  const markets = partOf(useAnswer(MarketsDocument, {}), (data) => data.markets);
  const assets = partOf(useAnswer(AssetsDocument, {}), (data) => data.assets);
  const tiers = partOf(markets, (all) =>
    all.flatMap(({ symbol, commissionTiers }) => commissionTiers.map((tier) => ({ symbol, ...tier }))),
  );
  return (
    <Page
      title="Markets and rates"
      about="Open orders keep the rates that they were accepted at."
      actions={
        <>
          <CreateAsset />
          <CreateMarket />
        </>
      }
    >
      <Panel title="Markets">
        <Table
          label="Markets"
          rows={markets}
          keyOf={({ symbol }) => symbol}
          empty="No markets yet. Create two assets, and then a market between them."
          columns={[
            { title: 'Market', cell: ({ symbol }) => <strong>{symbol}</strong> },
            {
              title: 'State',
              cell: ({ state }) => <Badge tone={state === 'OPEN' ? 'good' : 'warn'}>{wordsOf(state)}</Badge>,
            },
            { title: 'Tick', figure: (market) => figure(market.tickSize) },
            { title: 'Lot', figure: (market) => figure(market.lotSize) },
            { title: 'Maker %', figure: (market) => asPercent(market.makerCommissionRate) },
            { title: 'Taker %', figure: (market) => asPercent(market.takerCommissionRate) },
            { title: 'Min. quantity', figure: (market) => figure(market.minQuantity) },
            { title: 'Max. quantity', figure: (market) => figure(market.maxQuantity) },
            { title: 'Min. value', figure: (market) => figure(market.minValue) },
            { title: 'Band %', figure: (market) => asPercent(market.priceBand) },
            { title: 'Actions', look: 'buttons', cell: (market) => <EditMarket market={market} /> },
          ]}
        />
      </Panel>
      <div className="two-panels">
        <Panel title="Commission tiers">
          <Table
            label="Commission tiers"
            rows={tiers}
            keyOf={({ symbol, tier }) => `${symbol} ${tier}`}
            empty="No tiers. Edit a market to add one."
            columns={[
              { title: 'Market', cell: ({ symbol }) => symbol },
              { title: 'Tier', cell: ({ tier }) => tier },
              { title: 'Maker %', figure: (tier) => asPercent(tier.makerCommissionRate) },
              { title: 'Taker %', figure: (tier) => asPercent(tier.takerCommissionRate) },
            ]}
          />
        </Panel>
        <Panel title="Assets">
          <Table
            label="Assets"
            rows={assets}
            keyOf={({ code }) => code}
            empty="No assets yet."
            columns={[
              { title: 'Asset', cell: ({ code }) => code },
              { title: 'Decimals', figure: ({ decimals }) => figure(decimals) },
            ]}
          />
        </Panel>
      </div>
    </Page>
  );
}

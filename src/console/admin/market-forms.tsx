import { type ReactNode, useState } from 'react';
import { accepted } from '../data/failure.js';
import { shift } from '../format/figures.js';
import { wordsOf } from '../format/words.js';
import {
  type CommissionTierInput,
  CreateAssetDocument,
  CreateMarketDocument,
  type MarketRulesFragment,
  type MarketState,
  UpdateMarketDocument,
  type UpdateMarketInput,
} from '../generated/operations.js';
import { DecimalField, Field, Select } from '../ui/fields.js';
import { FormButton } from '../ui/form-button.js';
import type { Values } from '../ui/values.js';
import { AssetSelect } from './account-forms.js';

const STATES = (['OPEN', 'POST_ONLY', 'CANCEL_ONLY', 'HALTED'] as const).map(
  (state) => [state, wordsOf(state)] as const,
);

type Rules = Omit<UpdateMarketInput, 'symbol'>;
type Rates = Omit<CommissionTierInput, 'tier'>;

export function CreateAsset(): ReactNode {
  return (
    <FormButton
      label="Create an asset"
      onSubmit={async ({ values, api }) => {
        const input = { code: values.text('code'), decimals: Number(values.text('decimals')) };
        accepted((await api.request(CreateAssetDocument, { input })).createAsset);
        return `Created ${input.code}.`;
      }}
    >
      <Field name="code" label="Code" required maxLength={32} />
      <Field
        name="decimals"
        label="Decimals"
        type="number"
        min={0}
        max={18}
        defaultValue={9}
        required
        hint="This cannot be changed later."
      />
    </FormButton>
  );
}

export function CreateMarket(): ReactNode {
  return (
    <FormButton
      label="Create a market"
      look="primary"
      onSubmit={async ({ values, api }) => {
        const input = {
          symbol: values.text('symbol'),
          base: values.text('base'),
          quote: values.text('quote'),
          tickSize: values.decimal('tickSize'),
          lotSize: values.decimal('lotSize'),
          ...rulesOf(values),
        };
        accepted((await api.request(CreateMarketDocument, { input })).createMarket);
        return `Created ${input.symbol}.`;
      }}
    >
      <Field name="symbol" label="Symbol" required maxLength={32} />
      <div className="side-by-side">
        <AssetSelect name="base" label="Base asset" />
        <AssetSelect name="quote" label="Quote asset" />
      </div>
      <div className="side-by-side">
        <DecimalField name="tickSize" label="Tick size" required />
        <DecimalField name="lotSize" label="Lot size" required />
      </div>
      <RuleFields />
    </FormButton>
  );
}

export function EditMarket({ market }: { market: MarketRulesFragment }): ReactNode {
  const { symbol } = market;
  return (
    <FormButton
      label="Edit"
      title={`Edit ${symbol}`}
      submitLabel="Save"
      onSubmit={async ({ values, api }) => {
        // Only what was changed is sent, so that saving a rate cannot undo another admin's halt.
        const changes = Object.entries(rulesOf(values)).filter(
          ([field, value]) => JSON.stringify(value) !== JSON.stringify(market[field as keyof Rules]),
        );
        if (changes.length === 0) return undefined;
        accepted(
          (await api.request(UpdateMarketDocument, { input: { symbol, ...Object.fromEntries(changes) } })).updateMarket,
        );
        return `Saved ${symbol}.`;
      }}
    >
      <RuleFields market={market} />
    </FormButton>
  );
}

function RuleFields({ market }: { market?: MarketRulesFragment }): ReactNode {
  const [tiers, setTiers] = useState<readonly (CommissionTierInput | null)[]>(market?.commissionTiers ?? []);
  return (
    <>
      <Select name="state" label="State" options={STATES} defaultValue={market?.state} />
      <div className="side-by-side">
        <RateFields prefix="" rates={market} />
      </div>
      {tiers.map((tier, index) => (
        <div className="side-by-side" key={index}>
          <Field name="tier" label="Tier" defaultValue={tier?.tier} />
          <RateFields prefix={`${index}.`} rates={tier} />
        </div>
      ))}
      <p>
        <button type="button" className="link" onClick={() => setTiers([...tiers, null])}>
          Add a tier
        </button>
        <br />
        <small>Clear a tier's name to remove it. A negative maker rate is a rebate.</small>
      </p>
      <div className="side-by-side">
        <DecimalField name="minQuantity" label="Smallest quantity" defaultValue={market?.minQuantity ?? ''} />
        <DecimalField name="maxQuantity" label="Largest quantity" defaultValue={market?.maxQuantity ?? ''} />
      </div>
      <div className="side-by-side">
        <DecimalField name="minValue" label="Smallest value" defaultValue={market?.minValue ?? ''} />
        <DecimalField
          name="priceBand"
          label="Price band"
          unit="%"
          defaultValue={market?.priceBand ? shift(market.priceBand, 2) : ''}
        />
      </div>
    </>
  );
}

function RateFields({ prefix, rates }: { prefix: string; rates: Rates | null | undefined }): ReactNode {
  const rate = (field: keyof Rates, label: string): ReactNode => (
    <DecimalField
      name={prefix + field}
      label={label}
      unit="%"
      inputMode="text"
      required
      defaultValue={shift(rates?.[field] ?? '0', 2)}
    />
  );
  return (
    <>
      {rate('makerCommissionRate', 'Maker rate')}
      {rate('takerCommissionRate', 'Taker rate')}
    </>
  );
}

function rulesOf(values: Values): Rules {
  const ratesOf = (prefix: string): Rates => ({
    makerCommissionRate: shift(values.decimal(`${prefix}makerCommissionRate`), -2),
    takerCommissionRate: shift(values.decimal(`${prefix}takerCommissionRate`), -2),
  });
  return {
    state: values.text('state') as MarketState,
    ...ratesOf(''),
    commissionTiers: values
      .list('tier')
      .flatMap((name, index) => (name.trim() ? [{ tier: name.trim(), ...ratesOf(`${index}.`) }] : [])),
    minQuantity: values.optionalDecimal('minQuantity'),
    maxQuantity: values.optionalDecimal('maxQuantity'),
    minValue: values.optionalDecimal('minValue'),
    priceBand: values.fraction('priceBand'),
  };
}

import type { Decimal } from '../decimal/decimal.js';
import type { CommandOf, RulesChange } from './commands.js';
import type { MarketRules, Rates } from './events.js';
import { Listing } from './listing.js';
import { Market } from './market.js';
import { Settlement } from './orders/settlement.js';
import { refuse } from './refusal.js';
import type { State } from './state.js';
import { checkPositive, checkSymbol, checkText, fractionOf, stepsOf, unitsOf } from './values.js';

const MOST_DECIMALS = 18;
const MOST_TIERS = 100;
const NO_RULES: MarketRules = {
  state: 'OPEN',
  rates: { maker: 0n, taker: 0n },
  tiers: [],
  minQuantityLots: null,
  maxQuantityLots: null,
  minValueUnits: null,
  priceBand: null,
};

export function createAsset(state: State, { code, decimals }: CommandOf<'createAsset'>): void {
  checkSymbol(code, 'code');
  if (decimals < 0 || decimals > MOST_DECIMALS) {
    refuse('INVALID_INPUT', `An asset has 0 to ${MOST_DECIMALS} decimals.`, 'decimals');
  }
  if (state.assets.has(code)) refuse('ALREADY_EXISTS', `The asset ${code} exists already.`, 'code');

  state.assets.set(code, { code, decimals });
  state.events.push({ kind: 'asset', code, decimals });
}

export function createMarket(state: State, command: CommandOf<'createMarket'>): void {
  const { symbol, tickSize, lotSize } = command;
  checkSymbol(symbol, 'symbol');
  if (state.markets.has(symbol)) refuse('ALREADY_EXISTS', `The market ${symbol} exists already.`, 'symbol');
  const base = state.requireAsset(command.base, 'base');
  const quote = state.requireAsset(command.quote, 'quote');
  if (base === quote) refuse('INVALID_INPUT', 'The base and quote assets must differ.', 'quote');
  checkPositive(tickSize, 'tickSize');
  checkPositive(lotSize, 'lotSize');
  const listing = new Listing(symbol, base, quote, tickSize, lotSize);
  const market = new Market(listing, changedRules(NO_RULES, command, listing), new Settlement(state));

  state.markets.set(symbol, market);
  state.events.push(market.toEvent());
}

/** Open orders keep the rates and limits that they were accepted under. */
export function updateMarket(state: State, command: CommandOf<'updateMarket'>): void {
  const market = state.requireMarket(command.symbol, 'symbol');

  market.rules = changedRules(market.rules, command, market.listing);
  state.events.push(market.toEvent());
}

function changedRules(rules: MarketRules, change: RulesChange, { quantities, quote }: Listing): MarketRules {
  const changed: MarketRules = {
    state: change.state ?? rules.state,
    rates: changedRates(rules.rates, change),
    tiers: change.commissionTiers ? readTiers(change.commissionTiers) : rules.tiers,
    minQuantityLots: limit(rules.minQuantityLots, change.minQuantity, (to) => stepsOf(to, quantities, 'minQuantity')),
    maxQuantityLots: limit(rules.maxQuantityLots, change.maxQuantity, (to) => stepsOf(to, quantities, 'maxQuantity')),
    minValueUnits: limit(rules.minValueUnits, change.minValue, (to) => unitsOf(to, quote, 'minValue')),
    priceBand: limit(rules.priceBand, change.priceBand, (to) => fractionOf(to, 'priceBand')),
  };
  if ((changed.minQuantityLots ?? 0) > (changed.maxQuantityLots ?? Infinity)) {
    refuse('INVALID_INPUT', 'The minQuantity cannot be above the maxQuantity.', 'minQuantity');
  }
  if (changed.priceBand === 0n) refuse('INVALID_INPUT', 'The priceBand must be above zero, or null.', 'priceBand');
  return changed;
}

function limit<Value>(
  current: Value | null,
  change: Decimal | null | undefined,
  read: (change: Decimal) => Value,
): Value | null {
  if (change === undefined) return current;
  return change === null ? null : read(change);
}

function changedRates(rates: Rates, { makerCommissionRate, takerCommissionRate }: RulesChange): Rates {
  const maker = makerCommissionRate ? fractionOf(makerCommissionRate, 'makerCommissionRate', 'signed') : rates.maker;
  const taker = takerCommissionRate ? fractionOf(takerCommissionRate, 'takerCommissionRate') : rates.taker;
  if (-maker > taker) refuse('INVALID_INPUT', 'A maker rebate cannot be above the taker rate.', 'makerCommissionRate');
  return { maker, taker };
}

function readTiers(tiers: NonNullable<RulesChange['commissionTiers']>): MarketRules['tiers'] {
  if (tiers.length > MOST_TIERS)
    refuse('INVALID_INPUT', `A market has at most ${MOST_TIERS} tiers.`, 'commissionTiers');
  if (new Set(tiers.map(({ tier }) => tier)).size < tiers.length) {
    refuse('INVALID_INPUT', 'Each tier may be named only once.', 'commissionTiers');
  }
  return tiers.map((schedule) => ({
    tier: checkText(schedule.tier, 'tier'),
    rates: changedRates(NO_RULES.rates, schedule),
  }));
}

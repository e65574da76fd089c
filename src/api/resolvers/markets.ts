import type { RulesChange } from '../../exchange/commands.js';
import type { MarketRules, Rates } from '../../exchange/events.js';
import type { Listing } from '../../exchange/listing.js';
import type { Outcome } from '../../journal/venue.js';
import type { Context } from '../context.js';
import type { Resolvers, UpdateMarketInput } from '../generated/resolvers.js';
import { decimalOf } from '../scalars.js';
import { amountOf, formatFraction, optional, type View } from '../views.js';
import { lastEvent, refusalOf } from './shared.js';

const DEFAULT_DECIMALS = 9;

export const marketResolvers: Resolvers = {
  Query: {
    assets: (_, __, context) => context.read((state) => [...state.assets.values()]),
    markets: (_, __, context) => context.read((state) => Array.from(state.markets.values(), ({ listing }) => listing)),
    market: (_, { symbol }, context) => context.read((state) => state.markets.get(symbol)?.listing ?? null),
  },

  Mutation: {
    async createAsset(_, { input }, context) {
      const decimals = input.decimals ?? DEFAULT_DECIMALS;
      const command = { kind: 'createAsset', actor: context.actor, code: input.code, decimals } as const;
      const outcome = await context.submit(command, ['createAsset', input]);
      return { asset: lastEvent(outcome, 'asset'), error: refusalOf(outcome) };
    },

    async createMarket(_, { input }, context) {
      const { symbol, base, quote } = input;
      const grids = { tickSize: decimalOf(input.tickSize), lotSize: decimalOf(input.lotSize) };
      const command = { kind: 'createMarket', actor: context.actor, symbol, base, quote, ...grids } as const;
      return payloadOf(context, await context.submit({ ...command, ...changeOf(input) }, ['createMarket', input]));
    },

    async updateMarket(_, { input }, context) {
      const command = { kind: 'updateMarket', actor: context.actor, symbol: input.symbol, ...changeOf(input) } as const;
      return payloadOf(context, await context.submit(command, ['updateMarket', input]));
    },
  },

  Market: {
    tickSize: ({ prices }) => prices.toString(),
    lotSize: ({ quantities }) => quantities.toString(),
    state: fromRules(({ state }) => state),
    makerCommissionRate: fromRules(({ rates }) => formatFraction(rates.maker)),
    takerCommissionRate: fromRules(({ rates }) => formatFraction(rates.taker)),
    commissionTiers: fromRules(({ tiers }) => tiers.map(({ tier, rates }) => tierView(tier, rates))),
    minQuantity: fromRules((rules, { quantities }) =>
      optional(rules.minQuantityLots, (lots) => quantities.format(lots)),
    ),
    maxQuantity: fromRules((rules, { quantities }) =>
      optional(rules.maxQuantityLots, (lots) => quantities.format(lots)),
    ),
    minValue: fromRules((rules, { quote }) => optional(rules.minValueUnits, (units) => amountOf(units, quote))),
    priceBand: fromRules((rules) => optional(rules.priceBand, formatFraction)),
  },
};

function fromRules<Value>(
  pick: (rules: MarketRules, listing: Listing) => Value,
): (listing: Listing, args: unknown, context: Context) => Promise<Value> {
  return (listing, _, context) => context.read((state) => pick(state.market(listing.symbol).rules, listing));
}

function tierView(tier: string, { maker, taker }: Rates): View<'CommissionTier'> {
  return { tier, makerCommissionRate: formatFraction(maker), takerCommissionRate: formatFraction(taker) };
}

function changeOf(input: UpdateMarketInput): RulesChange {
  return {
    state: input.state,
    makerCommissionRate: decimalOf(input.makerCommissionRate),
    takerCommissionRate: decimalOf(input.takerCommissionRate),
    commissionTiers: input.commissionTiers?.map(({ tier, makerCommissionRate, takerCommissionRate }) => ({
      tier,
      makerCommissionRate: decimalOf(makerCommissionRate),
      takerCommissionRate: decimalOf(takerCommissionRate),
    })),
    minQuantity: decimalOf(input.minQuantity),
    maxQuantity: decimalOf(input.maxQuantity),
    minValue: decimalOf(input.minValue),
    priceBand: decimalOf(input.priceBand),
  };
}

function payloadOf(context: Context, outcome: Outcome): View<'MarketPayload'> {
  const market = lastEvent(outcome, 'market');
  return { market: market && context.listing(market.symbol), error: refusalOf(outcome) };
}

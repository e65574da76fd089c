// Who may use which field. Every root field must be named here or the project does not compile, so none is open by
// oversight. Whose account, order or key it is, is checked where that is looked up.

import { defaultFieldResolver, type GraphQLObjectType, type GraphQLSchema } from 'graphql';
import { hasScope, mayManageKeys, type Scope } from '../identity/principal.js';
import type { Context } from './context.js';
import { failure } from './errors.js';
import type * as generated from './generated/resolvers.js';

export type Requirement = Scope | 'public' | 'signed in' | 'manages keys';

type Requirements<Resolvers> = Record<Exclude<keyof Resolvers, '__isTypeOf'>, Requirement>;

const Query: Requirements<generated.QueryResolvers> = {
  assets: 'public',
  markets: 'public',
  market: 'public',
  viewer: 'signed in',
  permissions: 'signed in',
  account: 'READ',
  order: 'READ',
  movement: 'READ',
  previewOrder: 'READ',
  recordings: 'READ',
  backtest: 'READ',
  settlement: 'ADMIN',
  queues: 'ADMIN',
  reconciliations: 'ADMIN',
  reconciliation: 'ADMIN',
  users: 'ADMIN',
  user: 'ADMIN',
  accounts: 'ADMIN',
  withdrawals: 'ADMIN',
  commissionReport: 'ADMIN',
  trialBalance: 'ADMIN',
  auditLog: 'ADMIN',
};

const Mutation: Requirements<generated.MutationResolvers> = {
  placeOrder: 'TRADE',
  placeOrders: 'TRADE',
  placeCompactOrder: 'TRADE',
  placeOcoOrders: 'TRADE',
  amendOrder: 'TRADE',
  cancelOrder: 'TRADE',
  cancelAllOrders: 'TRADE',
  cancelAllAfter: 'TRADE',
  openAccount: 'TRANSFER',
  transfer: 'TRANSFER',
  requestWithdrawal: 'TRANSFER',
  createApiKey: 'manages keys',
  revokeApiKey: 'manages keys',
  startBacktest: 'TRADE',
  createAsset: 'ADMIN',
  createMarket: 'ADMIN',
  updateMarket: 'ADMIN',
  createUser: 'ADMIN',
  setAccountTier: 'ADMIN',
  freezeAccount: 'ADMIN',
  unfreezeAccount: 'ADMIN',
  deposit: 'ADMIN',
  approveWithdrawal: 'ADMIN',
  rejectWithdrawal: 'ADMIN',
  adjustBalance: 'ADMIN',
  reconcile: 'ADMIN',
};

const Subscription: Requirements<generated.SubscriptionResolvers> = {
  trades: 'public',
  depth: 'public',
  bestBidAndAsk: 'public',
  ticker: 'public',
  candles: 'public',
  fills: 'READ',
  orderUpdates: 'READ',
  balances: 'READ',
  backtestProgress: 'READ',
  reconciliations: 'ADMIN',
};

// These two are also reached from a mutation's payload, by credentials that may trade or transfer but not read.

const Account: Requirements<generated.AccountResolvers> = {
  id: 'signed in',
  name: 'signed in',
  owner: 'READ',
  tier: 'READ',
  frozen: 'READ',
  cancelAllAt: 'signed in',
  balances: 'READ',
  balancesAt: 'READ',
  openOrders: 'READ',
  order: 'READ',
  orders: 'READ',
  lastFillSequence: 'READ',
  fills: 'READ',
  movements: 'READ',
  ledgerEntries: 'READ',
  statement: 'READ',
};

const User: Requirements<generated.UserResolvers> = {
  id: 'signed in',
  name: 'signed in',
  accounts: 'signed in',
  totals: 'READ',
  apiKeys: 'manages keys',
};

export function isPublicSubscription(field: string): boolean {
  return Subscription[field as keyof typeof Subscription] === 'public';
}

export function demand(context: Context, requirement: Requirement): void {
  if (requirement === 'public') return;
  const principal = context.actor;
  if (requirement === 'signed in') return;
  if (requirement !== 'manages keys') {
    if (!hasScope(principal, requirement)) throw failure('FORBIDDEN', `This needs the ${requirement} scope.`);
  } else if (!mayManageKeys(principal)) {
    throw failure('FORBIDDEN', 'This needs the READ, TRADE and TRANSFER scopes, not bound to some accounts.');
  }
}

/** Puts each field's check in front of its resolver, so that no executor or transport can go round it. */
export function guardFields(schema: GraphQLSchema): void {
  for (const [typeName, requirements] of Object.entries({ Query, Mutation, Subscription, Account, User })) {
    for (const field of Object.values((schema.getType(typeName) as GraphQLObjectType).getFields())) {
      const requirement = (requirements as Record<string, Requirement>)[field.name];
      if (requirement === undefined) throw new Error(`Nobody has said who may use ${typeName}.${field.name}.`);
      const entry = typeName === 'Subscription' ? 'subscribe' : 'resolve';
      const resolve = field[entry] ?? defaultFieldResolver;
      field[entry] = (parent: unknown, args: object, context: Context, info) => {
        demand(context, requirement);
        return resolve(parent, args, context, info);
      };
    }
  }
}

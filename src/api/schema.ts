import { readFileSync } from 'node:fs';
import { buildSchema, type GraphQLObjectType, type GraphQLSchema } from 'graphql';
import { guardFields } from './access.js';
import type { Resolvers } from './generated/resolvers.js';
import { trackMutations } from './operations/mutations.js';
import { accountResolvers } from './resolvers/accounts.js';
import { backtestResolvers } from './resolvers/backtests.js';
import { keyResolvers } from './resolvers/keys.js';
import { ledgerResolvers } from './resolvers/ledger.js';
import { marketDataResolvers } from './resolvers/market-data.js';
import { marketResolvers } from './resolvers/markets.js';
import { movementResolvers } from './resolvers/movements.js';
import { orderResolvers } from './resolvers/orders.js';
import { reconciliationResolvers } from './resolvers/reconciliation.js';
import { tradeResolvers } from './resolvers/trades.js';
import { tradingResolvers } from './resolvers/trading.js';
import { userResolvers } from './resolvers/users.js';
import { scalars } from './scalars.js';

const RESOLVERS: readonly Resolvers[] = [
  accountResolvers,
  backtestResolvers,
  keyResolvers,
  ledgerResolvers,
  marketDataResolvers,
  marketResolvers,
  movementResolvers,
  orderResolvers,
  reconciliationResolvers,
  tradeResolvers,
  tradingResolvers,
  userResolvers,
];

/** schema.graphql, with its scalars, its resolvers and its access checks. */
export function createSchema(): GraphQLSchema {
  const schema = buildSchema(readFileSync(new URL('../../schema.graphql', import.meta.url), 'utf8'));
  for (const [name, scalar] of Object.entries(scalars)) Object.assign(schema.getType(name) ?? {}, scalar);

  for (const [typeName, resolvers] of RESOLVERS.flatMap((subject) => Object.entries(subject))) {
    const fields = (schema.getType(typeName) as GraphQLObjectType).getFields();
    for (const [name, resolver] of Object.entries<unknown>(resolvers as Record<string, unknown>)) {
      Object.assign(fields[name] ?? {}, typeof resolver === 'function' ? { resolve: resolver } : resolver);
    }
  }
  guardFields(schema);
  trackMutations(schema);
  return schema;
}

// Prices an operation before it runs. A field costs one, times the sizes of the lists around it.

import {
  type DocumentNode,
  type FieldNode,
  getNamedType,
  getNullableType,
  type GraphQLNamedType,
  type GraphQLSchema,
  isListType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  SchemaMetaFieldDef,
  type SelectionSetNode,
  TypeMetaFieldDef,
  valueFromASTUntyped,
} from 'graphql';
import { failure } from '../errors.js';
import { LIMITS } from '../limits.js';
import { checkSize, DEFAULT_BOOK_DEPTH, DEFAULT_PAGE_SIZE } from '../paging.js';

/** Stands for the length of a list that is not paged, such as an account's balances. */
const ASSUMED_LIST_LENGTH = 10;
/** A page costs a query, whatever its size. */
const COST_OF_A_PAGE = 50;
/** The other fields that make a query each, or read something large. */
const COSTS = new Map([
  ['Account.order', 50],
  ['Account.balancesAt', 50],
  ['Account.statement', 250],
  ['TrialBalance.totals', 25_000],
  ['Backtest.result', 2500],
]);

export type Variables = Readonly<Record<string, unknown>> | null | undefined;

export interface Price {
  /** What it counts for against the rate limit: one for each root field, and for each order of a batch. */
  readonly requestCount: number;
  /** Whether other variables could give another price. */
  readonly dependsOnVariables: boolean;
}

/** Throws if the operation, which must be valid, is beyond a limit. */
export function priceOperation(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
  variables: Variables,
): Price {
  const fragments = new Map(
    document.definitions
      .filter((node) => node.kind === Kind.FRAGMENT_DEFINITION)
      .map((node) => [node.name.value, node]),
  );
  const rootType = schema.getRootType(operation.operation);
  let fieldsVisited = 0;
  let requestCount = 0;
  let dependsOnVariables = false;

  function argumentOf(field: FieldNode, name: string): unknown {
    const node = field.arguments?.find((argument) => argument.name.value === name)?.value;
    if (node?.kind !== Kind.VARIABLE) return node && valueFromASTUntyped(node);
    dependsOnVariables = true;
    const declared = operation.variableDefinitions?.find(({ variable }) => variable.name.value === node.name.value);
    return variables?.[node.name.value] ?? (declared?.defaultValue && valueFromASTUntyped(declared.defaultValue));
  }

  function sizeOf(field: FieldNode, name: string, usual: number, largest: number): number {
    const size = argumentOf(field, name);
    return typeof size === 'number' ? checkSize(size, name, largest) : usual;
  }

  function batchSizeOf(field: FieldNode): number {
    const inputs = argumentOf(field, 'inputs');
    const size = Array.isArray(inputs) ? inputs.length : 1;
    if (size <= LIMITS.ordersInABatch) return size;
    throw failure('BATCH_TOO_LARGE', `A batch has at most ${LIMITS.ordersInABatch} orders.`);
  }

  function costOfField(parent: GraphQLNamedType, field: FieldNode, depth: number): number {
    // Counted with each fragment as often as it is spread, which also bounds this walk.
    if (++fieldsVisited > LIMITS.queryFields) throw tooManyFields();
    const name = field.name.value;
    // Introspection unwraps a type one field at a time, so it is allowed more.
    if (depth > (parent.name.startsWith('__') ? 2 : 1) * LIMITS.queryDepth) throw tooDeep();
    const isBatch = parent === rootType && name === 'placeOrders';
    const batchSize = isBatch ? batchSizeOf(field) : 1;
    if (parent === rootType) requestCount += Math.max(batchSize, 1);
    if (field.selectionSet === undefined || !isObjectType(parent)) return 1;

    const { type } = parent.getFields()[name] ?? (name === '__schema' ? SchemaMetaFieldDef : TypeMetaFieldDef);
    const named = getNamedType(type);
    const inner = costOfSelections(named, field.selectionSet, depth + 1);
    if (isConnection(named)) return COST_OF_A_PAGE + sizeOf(field, 'first', DEFAULT_PAGE_SIZE, LIMITS.pageSize) * inner;
    if (named.name === 'OrderBook') return 1 + sizeOf(field, 'depth', DEFAULT_BOOK_DEPTH, LIMITS.bookDepth) * inner;
    if (isBatch) return 1 + batchSize * inner;
    const isSizedAlready = isConnection(parent) || parent.name === 'OrderBook';
    return 1 + (isListType(getNullableType(type)) && !isSizedAlready ? ASSUMED_LIST_LENGTH : 1) * inner;
  }

  function costOfSelections(parent: GraphQLNamedType, { selections }: SelectionSetNode, depth: number): number {
    let cost = 0;
    for (const node of selections) {
      if (node.kind === Kind.FIELD) {
        cost += costOfField(parent, node, depth) + (COSTS.get(`${parent.name}.${node.name.value}`) ?? 0);
        continue;
      }
      const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragments.get(node.name.value);
      if (fragment !== undefined) cost += costOfSelections(parent, fragment.selectionSet, depth);
    }
    return cost;
  }

  const cost = rootType ? costOfSelections(rootType, operation.selectionSet, 1) : 0;
  // A subscription's selection runs again for every event.
  const most = rootType === schema.getSubscriptionType() ? LIMITS.subscriptionCost : LIMITS.queryCost;
  if (cost > most) {
    throw failure('QUERY_TOO_COSTLY', `The query costs ${cost}, and may cost at most ${most}. Ask for smaller pages.`);
  }
  return { requestCount, dependsOnVariables };
}

export function tooManyFields(): Error {
  return failure(
    'QUERY_TOO_COSTLY',
    `A query has at most ${LIMITS.queryFields} fields, aliases and fragments included.`,
  );
}

export function tooDeep(): Error {
  return failure('QUERY_TOO_DEEP', `A query is at most ${LIMITS.queryDepth} fields deep.`);
}

function isConnection({ name }: GraphQLNamedType): boolean {
  return name.endsWith('Connection');
}

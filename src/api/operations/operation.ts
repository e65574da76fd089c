import {
  type DocumentNode,
  execute,
  type ExecutionResult,
  type GraphQLSchema,
  Kind,
  type OperationDefinitionNode,
} from 'graphql';
import { type CompiledQuery, compileQuery, isCompiledQuery } from 'graphql-jit';
import { isPublicSubscription } from '../access.js';
import type { Context } from '../context.js';
import { type Price, priceOperation, type Variables } from './cost.js';

/** Compiling takes milliseconds, which only an operation that comes again and again earns back. */
const RUNS_BEFORE_COMPILING = 10;

type MaybeAsync<Value> = Value | Promise<Value>;

/** One operation of a valid document. */
export class Operation {
  private fixedPrice: Price | undefined;
  private compiled: CompiledQuery | null = null;
  private runCount = 0;
  /** A public subscription's results, by event and then by variables. */
  private readonly sharedResults = new WeakMap<object, Map<string, MaybeAsync<ExecutionResult>>>();

  constructor(
    private readonly schema: GraphQLSchema,
    readonly document: DocumentNode,
    readonly definition: OperationDefinitionNode,
  ) {}

  get name(): string | undefined {
    return this.definition.name?.value;
  }

  price(variables: Variables): Price {
    const price = this.fixedPrice ?? priceOperation(this.schema, this.document, this.definition, variables);
    if (!price.dependsOnVariables) this.fixedPrice = price;
    return price;
  }

  /** Runs a query or a mutation, or a subscription's selection on one event. The resolvers are the same either way. */
  run(context: Context, variables: Variables, event?: unknown): MaybeAsync<ExecutionResult> {
    if (this.runCount++ === RUNS_BEFORE_COMPILING) this.compile();
    const result = this.compiled?.query(event, context, variables);
    // With no data, the variables were refused and nothing has run. graphql-js words that differently, so it is asked.
    if (result !== undefined && (result instanceof Promise || 'data' in result)) return result;
    const { schema, document, name: operationName } = this;
    return execute({
      schema,
      document,
      operationName,
      contextValue: context,
      variableValues: variables,
      rootValue: event,
    });
  }

  /** Runs a subscription on each of its events. Public ones look the same to everybody who asks alike, so they run once. */
  eventRunner(context: Context, variables: Variables): (event: object) => MaybeAsync<ExecutionResult> {
    const { selections } = this.definition.selectionSet;
    const isPublic = selections.every((node) => node.kind === Kind.FIELD && isPublicSubscription(node.name.value));
    if (!isPublic) return (event) => this.run(context, variables, event);

    const key = JSON.stringify(variables ?? null);
    return (event) => {
      let results = this.sharedResults.get(event);
      if (results === undefined) this.sharedResults.set(event, (results = new Map<string, never>()));
      let result = results.get(key);
      if (result === undefined) results.set(key, (result = this.run(context, variables, event)));
      return result;
    };
  }

  private compile(): void {
    const compiled = compileQuery(this.schema, this.document, this.name);
    if (isCompiledQuery(compiled)) this.compiled = compiled;
  }
}

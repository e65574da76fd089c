import { type DocumentNode, getOperationAST, GraphQLError, type GraphQLSchema, parse, validate, visit } from 'graphql';
import { LRUCache } from 'lru-cache';
import { failure, type FailureCode, publicError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { tooDeep, tooManyFields } from './cost.js';
import { Operation } from './operation.js';

const OPERATIONS_REMEMBERED = 1000;
/** A parsed document is some fifty times the size of its text. */
const CHARACTERS_REMEMBERED = 1024 * 1024;

/** A request that is not GraphQL for this schema, as opposed to one that is beyond a limit. */
export class InvalidRequest {
  readonly errors: readonly GraphQLError[];

  constructor(code: FailureCode, errors: readonly GraphQLError[]) {
    this.errors = errors.map((error) => publicError(error, () => {}, code));
  }
}

/** Parses and validates each query once, for as long as it keeps coming. */
export class Documents {
  private readonly operations = new LRUCache<string, Operation>({
    max: OPERATIONS_REMEMBERED,
    maxSize: CHARACTERS_REMEMBERED,
    sizeCalculation: (_, key) => key.length,
  });

  constructor(private readonly schema: GraphQLSchema) {}

  /** Throws if the text is beyond a limit. */
  operationFor(query: string, name: string | null | undefined): Operation | InvalidRequest {
    const key = `${name == null ? '' : JSON.stringify(name)}\n${query}`;
    const operation = this.operations.get(key) ?? this.read(query, name);
    if (operation instanceof Operation && !this.operations.has(key)) this.operations.set(key, operation);
    return operation;
  }

  private read(query: string, name: string | null | undefined): Operation | InvalidRequest {
    const document = parseWithinLimits(query);
    if (document instanceof GraphQLError) return new InvalidRequest('GRAPHQL_PARSE_FAILED', [document]);
    const errors = validate(this.schema, document, undefined, { maxErrors: 20 });
    if (errors.length > 0) return new InvalidRequest('GRAPHQL_VALIDATION_FAILED', errors);
    const definition = getOperationAST(document, name);
    if (definition != null) return new Operation(this.schema, document, definition);
    const message =
      name == null ? 'Say which operation to run, in "operationName".' : 'There is no operation of that name.';
    return new InvalidRequest('OPERATION_RESOLUTION_FAILURE', [new GraphQLError(message)]);
  }
}

/** Validation compares fields pairwise, so their number is bounded before it. */
function parseWithinLimits(query: string): DocumentNode | GraphQLError {
  let document: DocumentNode;
  try {
    document = parse(query, { maxTokens: LIMITS.queryTokens });
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw tooDeep();
    if (!error.message.includes(`${LIMITS.queryTokens} tokens`)) return error;
    throw failure('QUERY_TOO_COSTLY', `A query has at most ${LIMITS.queryTokens} tokens. Send values as variables.`);
  }
  let count = 0;
  const countOne = (): void => {
    if (++count > LIMITS.queryFields) throw tooManyFields();
  };
  visit(document, { Field: countOne, FragmentSpread: countOne, InlineFragment: countOne });
  return document;
}

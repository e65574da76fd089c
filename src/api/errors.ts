import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import { BadCredentials } from '../identity/principal.js';
import { IssuerUnreachable } from '../identity/tokens.js';
import { Outage } from '../journal/errors.js';

/** Each code that a GraphQL error can carry, with the HTTP status of a request that it stops whole. */
const STATUS = {
  BAD_REQUEST: 400,
  BAD_USER_INPUT: 400,
  GRAPHQL_PARSE_FAILED: 400,
  GRAPHQL_VALIDATION_FAILED: 400,
  OPERATION_RESOLUTION_FAILURE: 400,
  QUERY_TOO_DEEP: 400,
  QUERY_TOO_COSTLY: 400,
  PAGE_TOO_LARGE: 400,
  BATCH_TOO_LARGE: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  REQUEST_TOO_LARGE: 413,
  UNSUPPORTED_MEDIA_TYPE: 415,
  RATE_LIMITED: 429,
  TOO_MANY_SUBSCRIPTIONS: 429,
  SLOW_SUBSCRIBER: 429,
  INTERNAL_SERVER_ERROR: 500,
  UNAVAILABLE: 503,
  OVERLOADED: 503,
  OUTCOME_UNKNOWN: 503,
} as const;

export type FailureCode = keyof typeof STATUS;

const LOST_CONNECTION_CODE = /^(ECONN|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|57P0|08|53300|P100|P1017|P2024|P2028|P2037)/;
const LOST_CONNECTION_TEXT =
  /connection terminated|connection error|timeout exceeded|the database system is|terminating connection/i;

export function failure(code: FailureCode, message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { code } });
}

export function statusOf({ extensions }: GraphQLError): number {
  return STATUS[extensions.code as FailureCode] ?? 400;
}

/**
 * What a client may be told about anything that was thrown. Both transports pass every error through here, so the
 * cause of an unexpected one reaches only `report`. `code` is for graphql-js's own errors, which have none.
 */
export function publicError(
  thrown: unknown,
  report: (cause: unknown) => void,
  code: FailureCode = 'BAD_USER_INPUT',
): GraphQLError {
  const located: Partial<GraphQLFormattedError> & { originalError?: unknown } = isLocated(thrown) ? thrown : {};
  const cause = located.originalError ?? thrown;
  const isExplained =
    cause instanceof GraphQLError || (cause === thrown && located === thrown && located.path === undefined);
  const { message, extensions } = isExplained ? (thrown as GraphQLError) : explain(cause, report);
  const error = new GraphQLError(message, { path: located.path, extensions: { code: extensions?.code ?? code } });
  return Object.assign(error, { locations: located.locations });
}

/** Both executors wrap what a resolver throws in an error of their own, with its place in the query. */
function isLocated(thrown: unknown): thrown is GraphQLFormattedError {
  return thrown instanceof Object && 'locations' in thrown;
}

function explain(cause: unknown, report: (cause: unknown) => void): GraphQLError {
  if (cause instanceof Outage) return failure(cause.code, cause.message);
  if (cause instanceof BadCredentials) return failure('UNAUTHENTICATED', cause.message);
  report(cause);
  if (cause instanceof IssuerUnreachable) return failure('UNAVAILABLE', cause.message);
  if (isLostConnection(cause))
    return failure('UNAVAILABLE', 'The database is not available just now. Try again shortly.');
  return failure('INTERNAL_SERVER_ERROR', 'Something went wrong in the server. Its log has the cause.');
}

function isLostConnection(cause: unknown): boolean {
  if (!(cause instanceof Error)) return false;
  return ('code' in cause && LOST_CONNECTION_CODE.test(String(cause.code))) || LOST_CONNECTION_TEXT.test(cause.message);
}

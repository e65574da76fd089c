import type { GraphQLFormattedError } from 'graphql';

/** A GraphQL error or a lost connection. Refusals are not errors: they come in a mutation's payload. */
export class ClientError extends Error {
  override readonly name = 'ClientError';

  /** `code` is the server's, or `CLOSED` once the client has been closed. */
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

const PASSING_CODES = new Set(['UNAVAILABLE', 'OVERLOADED', 'RATE_LIMITED', 'SLOW_SUBSCRIBER']);

/** Whether the same operation may well succeed a little later. */
export function isPassing({ code }: ClientError): boolean {
  return PASSING_CODES.has(code);
}

export function firstError([error]: readonly GraphQLFormattedError[]): ClientError {
  return new ClientError(String(error?.extensions?.code ?? 'BAD_REQUEST'), error?.message ?? 'The operation failed.');
}

/** Calls the application. What it throws is reported as uncaught, and leaves the connection and its streams alone. */
export function notify(call: () => void): void {
  try {
    call();
  } catch (error) {
    queueMicrotask(() => {
      throw error;
    });
  }
}

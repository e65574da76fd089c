/** Why something was not done, in words for people. `field` names the input at fault. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly code = 'INVALID_INPUT',
    readonly field: string | null = null,
  ) {
    super(message);
  }

  /** Whether the server may have carried the request out all the same. */
  get isOutcomeUnknown(): boolean {
    return ['NO_ANSWER', 'OUTCOME_UNKNOWN', 'INTERNAL_SERVER_ERROR'].includes(this.code);
  }
}

export const NO_ANSWER = new Failure('The server did not answer.', 'NO_ANSWER');

/** Takes anything thrown, and also the list of GraphQL errors with which a request or a stream ends. */
export function failureOf(cause: unknown): Failure {
  if (cause instanceof Failure) return cause;
  const first = (Array.isArray(cause) ? cause[0] : cause) as
    { message?: string; code?: string; extensions?: { code?: string } } | undefined;
  return first?.message ? new Failure(first.message, first.extensions?.code ?? first.code ?? 'UNKNOWN') : NO_ANSWER;
}

interface Payload {
  readonly error?: { readonly code: string; readonly message: string; readonly field?: string | null } | null;
}

/** A mutation's payload, unless it holds a refusal, which is thrown. */
export function accepted<Result extends Payload>(payload: Result): Result {
  if (payload.error) throw new Failure(payload.error.message, payload.error.code, payload.error.field);
  return payload;
}

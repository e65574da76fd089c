import { randomUUID } from 'node:crypto';
import {
  createSourceEventStream,
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLError,
  type GraphQLSchema,
  OperationTypeNode,
} from 'graphql';
import { CloseCode } from 'graphql-ws';
import type { WebSocket } from 'ws';
import { Outage } from '../../journal/errors.js';
import { endSession } from '../../journal/sessions.js';
import { Context, type Services } from '../context.js';
import { failure, publicError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { admit, type Caller, identifyCaller, type Request } from '../operations/admission.js';
import { type Documents, InvalidRequest } from '../operations/documents.js';
import type { Operation } from '../operations/operation.js';
import type { Stream } from '../streams/stream.js';
import { TRY_AGAIN_LATER } from './outlet.js';

/** graphql-ws hands `rootValue` back untouched, so it carries the operation from admission to execution. */
export type Admitted = ExecutionArgs & { readonly rootValue: Operation; readonly contextValue: Connection };

type Verdict = Admitted | readonly GraphQLError[];

/** One WebSocket client: who they are, and what they have running. */
export class Connection {
  /** Set once an order is tied to this connection. */
  sessionId: string | null = null;
  /** Queries and mutations that are not answered yet. */
  requestCount = 0;
  isClosing = false;

  private caller: Caller;
  private context: Context;
  private hasEnded = false;
  private hasLapsed = false;
  private admitting: Promise<unknown> | null = null;
  private readonly streams = new Set<Stream<unknown>>();
  private subscriptionCount = 0;
  /** Wrong credentials do not refuse the connection: each of its operations fails with a GraphQL error that says why. */
  private refusal: unknown = null;

  constructor(
    private readonly services: Services,
    private readonly schema: GraphQLSchema,
    private readonly documents: Documents,
    private readonly webSocket: WebSocket,
    private readonly address: string,
  ) {
    this.caller = { principal: null, name: address };
    this.context = new Context(services, null);
  }

  async signIn(authorization: unknown): Promise<void> {
    try {
      this.caller = await identifyCaller(this.services, authorization, this.address);
      this.context = new Context(this.services, this.caller.principal, () => (this.sessionId ??= randomUUID()));
    } catch (error) {
      const refusal = this.mask(error);
      if (refusal.extensions.code === 'UNAUTHENTICATED') this.refusal = refusal;
      else this.webSocket.close(TRY_AGAIN_LATER, String(refusal.extensions.code));
    }
  }

  /** Verdicts come in the order of the requests, so a client's commands run in the order that it sent them. */
  admit(request: Request): Verdict | Promise<Verdict> {
    const verdict = this.judge(request);
    if (this.admitting === null && !(verdict instanceof Promise)) return verdict;
    const inTurn = Promise.resolve(this.admitting).then(() => verdict);
    const admitting = (this.admitting = inTurn.then(() => {
      if (this.admitting === admitting) this.admitting = null;
    }));
    return inTurn;
  }

  async execute({ rootValue: operation, variableValues }: Admitted): Promise<ExecutionResult> {
    try {
      return this.masked(await operation.run(this.context, variableValues));
    } catch (error) {
      return { errors: [this.mask(error)] };
    } finally {
      this.requestCount--;
    }
  }

  async subscribe(admitted: Admitted): Promise<AsyncIterableIterator<ExecutionResult> | ExecutionResult> {
    const { rootValue: operation, variableValues } = admitted;
    const source = await createSourceEventStream({
      ...admitted,
      rootValue: undefined,
      contextValue: this.context,
    }).catch(() => ({
      errors: [failure('BAD_USER_INPUT', 'A subscription must select exactly one field, and not skip it.')],
    }));
    if (!(Symbol.asyncIterator in source)) {
      this.subscriptionCount--;
      return this.masked(source);
    }
    const stream = source as Stream<object>;
    this.streams.add(stream);
    const end = (): Promise<IteratorResult<ExecutionResult>> => {
      if (this.streams.delete(stream)) this.subscriptionCount--;
      return stream.return() as Promise<IteratorResult<ExecutionResult>>;
    };
    if (this.hasEnded) void end();

    const resultOf = operation.eventRunner(this.context, variableValues);
    const next = async (): Promise<IteratorResult<ExecutionResult>> => {
      try {
        const item = await stream.next();
        return item.done ? item : { done: false, value: this.masked(await resultOf(item.value)) };
      } catch (error) {
        void end();
        throw this.mask(error);
      }
    };
    const results: AsyncIterableIterator<ExecutionResult> = {
      next,
      return: end,
      [Symbol.asyncIterator]: () => results,
    };
    return results;
  }

  /** Ends the connection, once its requests are answered, if its credentials have lapsed. */
  checkCredentials(): void {
    const lapse = this.caller.principal && this.services.authenticator.lapseOf(this.caller.principal);
    if (lapse === null) return;
    // graphql-ws clients reconnect after Forbidden, with a fresh token, and subscribe again. Unauthorized is final.
    if (lapse === 'expired' && this.caller.principal?.isToken) {
      if (this.requestCount === 0) this.webSocket.close(CloseCode.Forbidden, 'The token has expired.');
      return;
    }
    const message = lapse === 'expired' ? 'The credentials have expired.' : 'The credentials have been revoked.';
    if (this.requestCount === 0 && this.hasLapsed) this.webSocket.close(CloseCode.Unauthorized, message);
    // Closing waits for the next check, which gives these errors time to be sent.
    this.hasLapsed = true;
    for (const stream of this.streams) stream.fail(failure('UNAUTHENTICATED', message));
  }

  get hasKey(): boolean {
    return this.caller.principal?.keyId != null;
  }

  /** The socket has closed. Should cancelling its orders fail here, the engine does it when it stops hearing of them. */
  async end(): Promise<void> {
    this.hasEnded = true;
    for (const stream of this.streams) void stream.return();
    await this.admitting;
    if (this.sessionId !== null) await endSession(this.services.venue, this.sessionId).catch(() => {});
  }

  private judge(request: Request): Verdict | Promise<Verdict> {
    try {
      if (this.refusal !== null) throw this.refusal;
      if (this.isClosing) throw new Outage('UNAVAILABLE');
      if (this.requestCount >= LIMITS.requestsForAConnection) throw new Outage('OVERLOADED');
      const admitted = admit(this.services, this.documents, this.caller, request);
      if (!(admitted instanceof Promise)) return this.accept(admitted, request);
      this.requestCount++;
      return admitted
        .finally(() => this.requestCount--)
        .then((operation) => this.accept(operation, request))
        .catch((error: unknown) => [this.mask(error)]);
    } catch (error) {
      return [this.mask(error)];
    }
  }

  private accept(operation: Operation | InvalidRequest, { variables }: Request): Verdict {
    if (operation instanceof InvalidRequest) return operation.errors;
    if (operation.definition.operation !== OperationTypeNode.SUBSCRIPTION) {
      this.requestCount++;
    } else if (this.subscriptionCount < LIMITS.subscriptionsForAConnection) {
      this.subscriptionCount++;
    } else {
      throw failure(
        'TOO_MANY_SUBSCRIPTIONS',
        `A connection has at most ${LIMITS.subscriptionsForAConnection} subscriptions.`,
      );
    }
    const { document, name: operationName } = operation;
    return {
      schema: this.schema,
      document,
      operationName,
      variableValues: variables,
      rootValue: operation,
      contextValue: this,
    };
  }

  private masked(result: ExecutionResult): ExecutionResult {
    return result.errors ? { ...result, errors: result.errors.map((error) => this.mask(error)) } : result;
  }

  private mask(error: unknown): GraphQLError {
    return publicError(error, this.services.report);
  }
}

import type { IncomingMessage, ServerResponse } from 'node:http';
import { ApolloServer, HeaderMap } from '@apollo/server';
import * as disabled from '@apollo/server/plugin/disabled';
import { type ExecutionResult, type GraphQLFormattedError, type GraphQLSchema, OperationTypeNode } from 'graphql';
import { Context, type Services } from '../context.js';
import { failure, publicError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { admit, admitRequests, identifyCaller, type Request } from '../operations/admission.js';
import type { Documents } from '../operations/documents.js';
import { Operation } from '../operations/operation.js';

const JSON_TYPE = /^application\/json *(; *charset="?utf-?8"?)? *$/i;

interface Execution {
  run(): ExecutionResult | Promise<ExecutionResult>;
}

/** GraphQL over HTTP: Apollo Server, behind the same admission as WebSocket. */
export class HttpTransport {
  private readonly apollo: ApolloServer<Execution>;

  constructor(
    private readonly services: Services,
    schema: GraphQLSchema,
    private readonly documents: Documents,
  ) {
    const { report } = services;
    this.apollo = new ApolloServer<Execution>({
      // The one way to give Apollo an executor, which here is the same as for WebSocket.
      gateway: {
        onSchemaLoadOrUpdate(use) {
          use({ apiSchema: schema, coreSupergraphSdl: '' });
          return () => {};
        },
        load: async () => ({ executor: async ({ context }) => (context as Execution).run() }),
        async stop() {},
      },
      introspection: true,
      includeStacktraceInErrorResponses: false,
      persistedQueries: false,
      stopOnTerminationSignals: false,
      // Credentials come in a header, which another site's form cannot set, and never in a cookie.
      csrfPrevention: false,
      logger: { debug() {}, info() {}, warn: report, error: report },
      formatError: (_formatted, error): GraphQLFormattedError => publicError(error, report).toJSON(),
      plugins: [
        disabled.ApolloServerPluginCacheControlDisabled(),
        disabled.ApolloServerPluginInlineTraceDisabled(),
        disabled.ApolloServerPluginLandingPageDisabled(),
        disabled.ApolloServerPluginSchemaReportingDisabled(),
        disabled.ApolloServerPluginUsageReportingDisabled(),
      ],
    });
  }

  start(): Promise<void> {
    return this.apollo.start();
  }

  stop(): Promise<void> {
    return this.apollo.stop();
  }

  /** Throws what stops the request before Apollo sees it. */
  async handle(request: IncomingMessage, response: ServerResponse, search: string, address: string): Promise<void> {
    const { method = 'GET' } = request;
    const body = method === 'POST' ? await readJson(request) : undefined;
    const caller = await identifyCaller(this.services, request.headers.authorization, address);
    const operation = requestIn(method === 'POST' ? body : parametersIn(search));
    // What is not valid goes on to Apollo all the same, which refuses it as the HTTP specification asks.
    const admitted = await (operation
      ? admit(this.services, this.documents, caller, operation)
      : admitRequests(this.services, caller, 1));
    if (admitted instanceof Operation && admitted.definition.operation === OperationTypeNode.SUBSCRIPTION) {
      throw failure('BAD_REQUEST', 'A subscription needs a WebSocket, with the graphql-ws protocol, at this same URL.');
    }

    const context = new Context(this.services, caller.principal);
    const run: Execution['run'] = () =>
      admitted instanceof Operation ? admitted.run(context, operation?.variables) : {};
    const headers = new HeaderMap();
    for (const [name, value] of Object.entries(request.headers)) headers.set(name, String(value));
    const answer = await this.apollo.executeHTTPGraphQLRequest({
      httpGraphQLRequest: { method, headers, search, body },
      context: async () => ({ run }),
    });
    response.writeHead(answer.status ?? 200, { ...Object.fromEntries(answer.headers), 'cache-control': 'no-store' });
    response.end(answer.body.kind === 'complete' ? answer.body.string : '');
  }
}

function requestIn(body: unknown): Request | null {
  if (typeof body !== 'object' || body === null) return null;
  const { query, operationName, variables } = body as Record<string, unknown>;
  if (typeof query !== 'string') return null;
  return {
    query,
    operationName: typeof operationName === 'string' && operationName !== '' ? operationName : null,
    variables: typeof variables === 'object' ? (variables as Request['variables']) : null,
  };
}

function parametersIn(search: string): unknown {
  const { query, operationName, variables } = Object.fromEntries(new URLSearchParams(search));
  return { query, operationName, variables: variables ? parseJson(variables, '"variables"') : null };
}

function readJson(request: IncomingMessage): Promise<unknown> {
  if (!JSON_TYPE.test(request.headers['content-type'] ?? '')) {
    throw failure('UNSUPPORTED_MEDIA_TYPE', 'Send the request with "Content-Type: application/json", in UTF-8.');
  }
  return new Promise<string>((resolve, reject) => {
    let chunks: Buffer[] | null = [];
    let byteCount = 0;
    request.on('data', (chunk: Buffer) => {
      if ((byteCount += chunk.length) <= LIMITS.requestBytes) return void chunks?.push(chunk);
      // The rest is read and dropped, since a client that is still sending would not see the answer otherwise.
      if (chunks !== null) reject(failure('REQUEST_TOO_LARGE', `A request has at most ${LIMITS.requestBytes} bytes.`));
      chunks = null;
    });
    request.on('end', () => resolve(Buffer.concat(chunks ?? []).toString()));
    request.on('error', () => reject(failure('BAD_REQUEST', 'The request broke off.')));
  }).then((text) => parseJson(text, 'The body'));
}

function parseJson(text: string, what: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw failure('BAD_REQUEST', `${what} is not JSON.`);
  }
}

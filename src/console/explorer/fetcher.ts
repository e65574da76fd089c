import type { GraphiQLProps } from 'graphiql';
import { type ExecutionResult, getOperationAST, OperationTypeNode } from 'graphql';
import type { Connection } from '../data/connection.js';

type Sink = { next(result: ExecutionResult): void; complete(): void };

/** Subscriptions go over the console's socket, and everything else over HTTP. */
export function fetcherFor(connection: Connection): GraphiQLProps['fetcher'] {
  return (request, options) => {
    const operation = options?.documentAST && getOperationAST(options.documentAST, request.operationName);
    if (operation?.operation !== OperationTypeNode.SUBSCRIPTION) {
      return connection.post(request).then((response) => response.json() as Promise<ExecutionResult>);
    }
    // The client takes no operation name, so it is given this operation alone, with the fragments.
    const fragments = options?.documentAST?.definitions.filter(({ kind }) => kind === 'FragmentDefinition') ?? [];
    const query = [operation, ...fragments].map(({ loc }) => request.query.slice(loc?.start, loc?.end)).join('\n');
    const subscribe = (sink: Sink): { unsubscribe(): void } => ({
      unsubscribe: connection.client.subscribe<Record<string, unknown>>(query, request.variables ?? {}, {
        next: (data) => sink.next({ data }),
        complete: () => sink.complete(),
        error({ message, code }) {
          sink.next({ errors: [{ message, extensions: { code } }] } as unknown as ExecutionResult);
          sink.complete();
        },
      }),
    });
    return { subscribe } as ReturnType<GraphiQLProps['fetcher']>;
  };
}

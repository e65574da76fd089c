import type { GraphiQLProps } from 'graphiql';
import {
  type DocumentNode,
  type ExecutionResult,
  getOperationAST,
  Kind,
  OperationTypeNode,
  parse,
  print,
} from 'graphql';
import type { Connection } from '../data/connection.js';

type Sink = { next(result: ExecutionResult): void; complete(): void };

/** Subscriptions go over the console's socket, and everything else over HTTP. */
export function fetcherFor(connection: Connection): GraphiQLProps['fetcher'] {
  return (request) => {
    // For a moment after a change of tab, GraphiQL still gives the earlier tab's syntax tree and operation name.
    const document = documentOf(request.query);
    const operation = getOperationAST(document) ?? getOperationAST(document, request.operationName);
    if (operation?.operation !== OperationTypeNode.SUBSCRIPTION) {
      const operationName = operation ? operation.name?.value : request.operationName;
      return connection
        .post({ ...request, operationName })
        .then((response) => response.json() as Promise<ExecutionResult>);
    }
    // The client takes no operation name, so it is given this operation alone, with the fragments.
    const fragments = document.definitions.filter(({ kind }) => kind === Kind.FRAGMENT_DEFINITION);
    const query = print({ ...document, definitions: [operation, ...fragments] });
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

/** Empty when the text does not parse: the server will say why. */
function documentOf(query: string): DocumentNode {
  try {
    return parse(query);
  } catch {
    return { kind: Kind.DOCUMENT, definitions: [] };
  }
}

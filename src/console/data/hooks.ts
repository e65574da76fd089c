import { keepPreviousData, useInfiniteQuery, useQuery } from '@tanstack/react-query';
import { createContext, use, useEffect, useEffectEvent, useState } from 'react';
import type { Client, Observer, Stop } from '../../client/index.js';
import type { Connection, Operation } from './connection.js';
import type { Failure } from './failure.js';

export const ConnectionContext = createContext<Connection | null>(null);

export interface Loaded<Data> {
  readonly data: Data | undefined;
  readonly error: Error | null;
  readonly retry: () => void;
}

export interface Pages<Node> extends Loaded<readonly Node[]> {
  /** Null when the list is whole. */
  readonly loadMore?: (() => void) | null;
  readonly isLoadingMore?: boolean;
}

interface Page<Node> {
  readonly nodes: readonly Node[];
  readonly pageInfo: { readonly hasNextPage: boolean; readonly endCursor?: string | null };
}

interface Polling {
  readonly everyMs?: number;
}

export function useConnection(): Connection {
  const connection = use(ConnectionContext);
  if (connection === null) throw new Error('There is no connection above this component.');
  return connection;
}

/** Null variables ask nothing. */
export function useAnswer<Result, Variables>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables> | null,
  { everyMs }: Polling = {},
): Loaded<Result> {
  const connection = useConnection();
  const { data, error, refetch } = useQuery({
    queryKey: [operation.toString(), variables],
    queryFn: () => connection.request(operation, variables as Variables),
    enabled: variables !== null,
    refetchInterval: everyMs,
  });
  return { data, error, retry: () => void refetch() };
}

/** A list that the API pages, which `pageOf` finds in the answer. */
export function usePages<Result, Variables, Node>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables>,
  pageOf: (result: Result) => Page<Node> | null | undefined,
  { everyMs, keepsPrevious }: Polling & { keepsPrevious?: boolean } = {},
): Pages<Node> & { readonly firstAnswer: Result | undefined } {
  const connection = useConnection();
  const { data, error, refetch, hasNextPage, fetchNextPage, isFetchingNextPage } = useInfiniteQuery({
    queryKey: [operation.toString(), variables],
    queryFn: ({ pageParam }) => connection.request(operation, { ...variables, after: pageParam }),
    placeholderData: keepsPrevious ? keepPreviousData : undefined,
    initialPageParam: null as string | null,
    getNextPageParam(last) {
      const pageInfo = pageOf(last)?.pageInfo;
      return pageInfo?.hasNextPage ? pageInfo.endCursor : null;
    },
    refetchInterval: everyMs,
  });
  return {
    data: data?.pages.flatMap((page) => pageOf(page)?.nodes ?? []),
    firstAnswer: data?.pages[0],
    error,
    retry: () => void refetch(),
    loadMore: hasNextPage ? () => void fetchNextPage() : null,
    isLoadingMore: isFetchingNextPage,
  };
}

/** Goes on fetching until the list is whole. */
export function useAllPages<List extends Pages<unknown>>(pages: List): List {
  const { loadMore, isLoadingMore, error } = pages;
  useEffect(() => {
    if (!isLoadingMore && !error) loadMore?.();
  }, [loadMore, isLoadingMore, error]);
  return pages;
}

/** One part of an answer, in the same state. */
export function partOf<Data, Part>(loaded: Loaded<Data>, pick: (data: Data) => Part): Loaded<Part> {
  return { ...loaded, data: loaded.data === undefined ? undefined : pick(loaded.data) };
}

/**
 * Follows one of the client's streams, which outlast a lost connection. It is opened anew when `subject` changes, and
 * not at all while that is null. Gives the failure that ended it, if one did.
 */
export function useStream<Event>(
  subject: string | null,
  open: (client: Client, observer: Observer<Event>) => Stop,
  onEvent: (event: Event) => void,
): Failure | null {
  const connection = useConnection();
  const [failure, setFailure] = useState<Failure | null>(null);
  const [openLatest, next] = [useEffectEvent(open), useEffectEvent(onEvent)];
  useEffect(() => {
    setFailure(null);
    if (subject === null) return undefined;
    return openLatest(connection.client, { next, error: (error) => setFailure(connection.noted(error)) });
  }, [connection, subject]);
  return failure;
}

export function useSubscription<Result, Variables extends object>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables> | null,
  onEvent: (event: Result) => void,
): Failure | null {
  return useStream<Result>(
    variables && JSON.stringify(variables),
    (client, observer) => client.subscribe(operation.toString(), variables ?? {}, observer),
    onEvent,
  );
}

/** State that may be set thousands of times a second, and is drawn at most ten times. */
export function usePacedState<Value>(initial: Value): [Value, (change: (previous: Value) => Value) => void] {
  const [shown, setShown] = useState(initial);
  const [update] = useState(() => {
    let latest = initial;
    let isDue = false;
    return (change: (previous: Value) => Value): void => {
      latest = change(latest);
      if (isDue) return;
      isDue = true;
      setTimeout(() => {
        isDue = false;
        setShown(latest);
      }, 100);
    };
  });
  return [shown, update];
}

/** Gives a way to fetch these queries again. A burst of calls costs one more fetch, and the last is never lost. */
export function useRefresh(...operations: { toString(): string }[]): () => void {
  const { cache } = useConnection();
  const [refresh] = useState(() => {
    let isRunning = false;
    let isWanted = false;
    return async (): Promise<void> => {
      isWanted = true;
      if (isRunning) return;
      isRunning = true;
      const filters = operations.map((operation) => ({ queryKey: [operation.toString()] }));
      while (isWanted) {
        isWanted = false;
        // A first fetch that is under way would be reused, though it may have been answered before the change.
        await Promise.all(filters.map((filter) => cache.cancelQueries(filter)));
        await Promise.all(filters.map((filter) => cache.invalidateQueries(filter)));
        await new Promise((wake) => setTimeout(wake, 200));
      }
      isRunning = false;
    };
  });
  return () => void refresh();
}

/** The value, once it has stopped changing. */
export function useSettled<Value extends string | null>(value: Value, delayMs = 200): Value {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), delayMs);
    return () => clearTimeout(timer);
  }, [value, delayMs]);
  return settled;
}

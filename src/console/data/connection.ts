import { QueryClient } from '@tanstack/react-query';
import { Client } from '../../client/index.js';
import type { TypedDocumentString } from '../generated/operations.js';
import { type Failure, failureOf, NO_ANSWER } from './failure.js';
import { Store } from './store.js';

export type Operation<Result, Variables> = TypedDocumentString<Result, Variables>;
export type LinkState = 'connecting' | 'live' | 'disconnected';

/** Everything that belongs to one set of credentials. Signing out drops it whole, so nothing cached outlives them. */
export class Connection {
  readonly link = new Store<LinkState>('connecting');
  /** Carries the streams. */
  readonly client: Client;
  readonly headers: Record<string, string>;
  readonly cache = new QueryClient({
    // The browser's idea of being offline says nothing about a server on this machine.
    defaultOptions: { queries: { networkMode: 'always', retry: false } },
  });
  private readonly stopWatching: () => void;

  constructor(
    key: string | null,
    private readonly onLapse: (reason: string) => void,
  ) {
    this.headers = key === null ? {} : { authorization: `Bearer ${key}` };
    this.client = new Client({ url: location.origin, key: key ?? undefined });
    this.stopWatching = this.client.onState((state) => {
      if (state === 'connected' && this.link.get() === 'disconnected') void this.refresh();
      this.link.set(state === 'connected' ? 'live' : 'disconnected');
      if (state === 'closed') onLapse('The credentials have been revoked or have expired.');
    });
  }

  async request<Result, Variables>(operation: Operation<Result, Variables>, variables: Variables): Promise<Result> {
    const response = await this.post({ query: operation.toString(), variables });
    const { data, errors } = (await response.json().catch(() => ({}))) as { data?: Result; errors?: unknown };
    if (errors || !data) throw this.noted(errors);
    return data;
  }

  post(body: unknown): Promise<Response> {
    const headers = { ...this.headers, 'content-type': 'application/json' };
    return send('/graphql', { method: 'POST', headers, body: JSON.stringify(body) });
  }

  /** A plain link cannot carry the key, so the file is fetched and then handed to the browser. */
  async download(name: string, parameters: Record<string, string | null>): Promise<void> {
    const given = Object.entries(parameters).flatMap(([key, value]) => (value ? [[key, value]] : []));
    const response = await send(`/exports/${name}?${new URLSearchParams(given)}`, { headers: this.headers });
    if (!response.ok) throw this.noted(((await response.json().catch(() => ({}))) as { errors?: unknown }).errors);
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement('a'), { href, download: name }).click();
    URL.revokeObjectURL(href);
  }

  /** Fetches again whatever is on show. */
  refresh(): Promise<void> {
    return this.cache.invalidateQueries();
  }

  /** The failure, having signed out if it says that the credentials no longer work. */
  noted(cause: unknown): Failure {
    const failure = failureOf(cause);
    if (failure.code === 'UNAUTHENTICATED') this.onLapse(failure.message);
    return failure;
  }

  close(): void {
    this.stopWatching();
    this.client.close();
    this.cache.clear();
  }
}

function send(path: string, request: RequestInit): Promise<Response> {
  return fetch(path, request).catch(() => Promise.reject(NO_ANSWER));
}

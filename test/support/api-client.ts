import { createClient } from 'graphql-ws';
import { expect, vi } from 'vitest';
import WebSocket from 'ws';
import { cleanUp } from './clean-up.js';

export const PATIENCE = { timeout: 20_000, interval: 20 };

/** Waits until the check stops throwing. */
export const eventually = <T>(check: () => T | Promise<T>) => vi.waitFor(check, PATIENCE);

/** The API as one caller sees it, over both transports. The WebSocket opens on first use and never reconnects. */
export function apiClient(url: string, key?: string) {
  const credentials = key === undefined ? {} : { authorization: `Bearer ${key}` };
  let socketClient;
  const closes: { code: number; reason: string }[] = [];

  function ws() {
    if (socketClient) return socketClient;
    socketClient = createClient({
      url: `${url.replace('http', 'ws')}/graphql`,
      webSocketImpl: WebSocket,
      connectionParams: credentials,
      retryAttempts: 0,
      lazyCloseTimeout: 600_000,
      on: { closed: ({ code, reason }) => void closes.push({ code, reason }) },
    });
    cleanUp(() => socketClient.terminate());
    return socketClient;
  }

  /** The whole answer, with its HTTP status. */
  async function http(query: string, variables?: object) {
    const headers = { 'content-type': 'application/json', ...credentials };
    const response = await fetch(`${url}/graphql`, {
      method: 'POST',
      headers,
      body: JSON.stringify({ query, variables }),
    });
    return { status: response.status, ...(await response.json()) };
  }

  /** The whole answer. Errors that stop the operation before it runs are in `errors` too. */
  function socket(query: string, variables?: object) {
    return new Promise((resolve, reject) => {
      const error = (errors) => (Array.isArray(errors) ? resolve({ errors }) : reject(errors));
      ws().subscribe({ query, variables }, { next: resolve, error, complete() {} });
    });
  }

  /** The value of the operation's one field, over HTTP. Any GraphQL error fails the test. */
  async function ask(query: string, variables?: object) {
    const { data, errors } = await http(query, variables);
    expect(errors).toBeUndefined();
    return Object.values(data)[0];
  }

  /** Resolves once the server has the subscription. `events` fills with its field's values. */
  async function subscribe(query: string, variables?: object) {
    const stream = { events: [], errors: [], stop: () => {} };
    stream.stop = ws().subscribe(
      { query, variables },
      {
        next: ({ data, errors }) =>
          errors ? stream.errors.push(...errors) : stream.events.push(Object.values(data)[0]),
        error: (errors) => stream.errors.push(...[errors].flat()),
        complete() {},
      },
    );
    await socket('{ assets { code } }');
    const received = (count: number) =>
      eventually(() => {
        expect(stream.events.length).toBeGreaterThanOrEqual(count);
        return stream.events;
      });
    return Object.assign(stream, { received });
  }

  const get = (path: string) => fetch(`${url}${path}`, { headers: credentials });
  return { key, http, socket, ask, subscribe, get, closes, disconnect: () => ws().terminate() };
}

/** The code of an answer's first GraphQL error. */
export const codeOf = (answer) => answer.errors?.[0]?.extensions?.code;

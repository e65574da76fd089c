import { setTimeout as sleep } from 'node:timers/promises';
import { type Client, createClient } from 'graphql-ws';
import WebSocket from 'ws';

const RETRY_PAUSE_MS = 200;
const LOST = 'CONNECTION_LOST';
const EXPECTED_FAILURES = [LOST, 'UNAVAILABLE', 'OVERLOADED', 'OUTCOME_UNKNOWN'];

interface Answer {
  readonly data?: Record<string, unknown> | null;
  readonly errors?: readonly { readonly message: string; readonly extensions?: { readonly code?: unknown } }[];
}

export type Result<Value> = { readonly value: Value } | { readonly failure: string };

/** What all callers of a run have in common. */
export interface Crowd {
  /** Any gateway. */
  pickUrl(): string;
  readonly surprises: string[];
  /** Failed requests by code, and resumed subscriptions. */
  readonly counts: Record<string, number>;
  isOver: boolean;
}

/** A client that goes to another gateway whenever its connection breaks. */
export class Caller {
  private socket: Client | null = null;

  constructor(
    private readonly crowd: Crowd,
    private readonly key: string,
    private readonly transport: 'http' | 'websocket',
  ) {}

  /** One attempt, for the value of the operation's one field. */
  async attempt<Value>(query: string, variables?: Record<string, unknown>): Promise<Result<Value>> {
    if (this.crowd.isOver) throw new Error('The run is over.');
    const sending = this.transport === 'http' ? this.post(query, variables) : this.send(query, variables);
    const result = this.resultOf<Value>(await sending.catch(answerOf));
    if ('failure' in result) await sleep(RETRY_PAUSE_MS);
    return result;
  }

  /** Sends the same request until it is answered. */
  async insist<Value>(query: string, variables?: Record<string, unknown>): Promise<Value> {
    for (;;) {
      const result = await this.attempt<Value>(query, variables);
      if ('value' in result) return result.value;
      if (!EXPECTED_FAILURES.includes(result.failure)) throw new Error(this.crowd.surprises.at(-1));
    }
  }

  /** Fills `items` from a subscription, which it resumes after the last of them whenever it breaks. */
  async follow<Item extends { sequence: number }>(query: string, items: Item[]): Promise<void> {
    while (!this.crowd.isOver) {
      const countBefore = items.length;
      try {
        for await (const answer of this.connect().iterate({
          query,
          variables: { after: items.at(-1)?.sequence ?? 0 },
        })) {
          const result = this.resultOf<Item>(answer);
          if ('failure' in result) break;
          items.push(result.value);
        }
      } catch (error) {
        this.resultOf(answerOf(error));
      }
      if (items.length > countBefore && !this.crowd.isOver) this.count('resumed');
      await sleep(RETRY_PAUSE_MS);
    }
  }

  private async post(query: string, variables: unknown): Promise<Answer> {
    const headers = { 'content-type': 'application/json', authorization: `Bearer ${this.key}` };
    const body = JSON.stringify({ query, variables });
    return (await (await fetch(`${this.crowd.pickUrl()}/graphql`, { method: 'POST', headers, body })).json()) as Answer;
  }

  private send(query: string, variables?: Record<string, unknown>): Promise<Answer> {
    return new Promise((next, error) =>
      this.connect().subscribe({ query, variables }, { next, error, complete: () => error(null) }),
    );
  }

  private connect(): Client {
    return (this.socket ??= createClient({
      url: () => `${this.crowd.pickUrl().replace('http', 'ws')}/graphql`,
      webSocketImpl: WebSocket,
      connectionParams: { authorization: `Bearer ${this.key}` },
      retryAttempts: 0,
      lazyCloseTimeout: 1000,
    }));
  }

  private resultOf<Value>({ data, errors }: Answer): Result<Value> {
    const [error] = errors ?? [];
    if (error === undefined) return { value: Object.values(data ?? {})[0] as Value };
    const failure = String(error.extensions?.code);
    this.count(failure);
    if (!EXPECTED_FAILURES.includes(failure)) this.crowd.surprises.push(`A client got ${failure}: ${error.message}`);
    return { failure };
  }

  private count(name: string): void {
    this.crowd.counts[name] = (this.crowd.counts[name] ?? 0) + 1;
  }
}

/** graphql-ws throws an operation's errors as an array. Anything else is the connection's end. */
function answerOf(thrown: unknown): Answer {
  return { errors: Array.isArray(thrown) ? thrown : [{ message: 'No answer.', extensions: { code: LOST } }] };
}

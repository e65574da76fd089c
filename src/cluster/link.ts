// What gateways and the engine say to each other, over Redis's publish and subscribe. That stores nothing and delivers
// at most once, which is what a command needs: whatever is lost here is reported as unknown, and never run twice.

import { deserialize, serialize } from 'node:v8';
import { Redis } from 'ioredis';
import type { OutageCode } from '../journal/errors.js';
import type { Outcome, Submission } from '../journal/venue.js';

export type Request =
  | {
      readonly kind: 'commands';
      readonly gatewayId: string;
      readonly batchId: number;
      readonly submissions: Submission[];
    }
  | { readonly kind: 'sessions'; readonly sessionIds: readonly string[] };

export interface Reply {
  readonly batchId: number;
  /** The journal has every accepted command of the batch at or before this. */
  readonly sequence: number;
  readonly results: readonly (Outcome | OutageCode)[];
}

export class Link {
  private constructor(
    private readonly exchangeId: string,
    readonly publisher: Redis,
    readonly subscriber: Redis,
  ) {}

  static async open(url: string, exchangeId: string, onError: (error: unknown) => void): Promise<Link> {
    const link = new Link(exchangeId, connect(url, onError), connect(url, onError));
    await Promise.all([link.publisher.connect(), link.subscriber.connect()]).catch((error: unknown) => {
      link.close();
      throw error;
    });
    return link;
  }

  get isUp(): boolean {
    return this.publisher.status === 'ready' && this.subscriber.status === 'ready';
  }

  /** The epoch is in the name, so an engine never hears what was meant for another term, its own included. */
  requests(epoch: number): string {
    return this.name(`requests:${epoch}`);
  }

  replies(gatewayId: string): string {
    return this.name(`replies:${gatewayId}`);
  }

  get commits(): string {
    return this.name('commits');
  }

  /** Channels are common to all of a Redis's databases, so names say which exchange they are of. */
  name(suffix: string): string {
    return `evenbook:${this.exchangeId}:${suffix}`;
  }

  /** Resolves with the number of receivers. */
  send(channel: string, message: Request | Reply | number): Promise<number> {
    return this.publisher.publish(channel, serialize(message));
  }

  onMessage(listener: (channel: string, message: unknown) => void): void {
    this.subscriber.on('messageBuffer', (channel: Buffer, message: Buffer) => {
      listener(channel.toString(), deserialize(message));
    });
  }

  close(): void {
    this.publisher.disconnect();
    this.subscriber.disconnect();
  }
}

function connect(url: string, onError: (error: unknown) => void): Redis {
  const redis = new Redis(url, {
    lazyConnect: true,
    retryStrategy: () => 200,
    commandTimeout: 5000,
    // A command is sent now or not at all, and never a second time.
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    autoResubscribe: false,
  });
  return redis.on('error', onError);
}

import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { LOOPBACK } from '../../src/server/embedded/free-port.js';

/** The bytes by which each kind of statement is known on the wire. */
const MARKS = { journal: 'append-commit', transaction: 'COMMIT\0', queueStart: 'server_version' };
export type CommitKind = keyof typeof MARKS;

/** A commit on its way to PostgreSQL. Its sender waits. */
export interface HeldCommit {
  /** Lets it go on as if nothing had happened. */
  release(): void;
  /** Drops the sender's connection. PostgreSQL gets half of the commit, or all of it after the delay. */
  cut(delivery: 'half' | { readonly delayMs: number }): Promise<void>;
}

/** Stands between Evenbook and PostgreSQL on loopback, to interfere with commits. */
export class DatabaseProxy {
  url = '';
  private trap: { mark: string; spring(commit: HeldCommit): void } | null = null;
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer({ noDelay: true }, (client) => this.relay(client));

  private constructor(private readonly target: URL) {}

  static async open(databaseUrl: string): Promise<DatabaseProxy> {
    const proxy = new DatabaseProxy(new URL(databaseUrl));
    await once(proxy.server.listen(0, LOOPBACK), 'listening');
    proxy.url = Object.assign(new URL(databaseUrl), { port: (proxy.server.address() as AddressInfo).port }).href;
    return proxy;
  }

  holdNext(kind: CommitKind): Promise<HeldCommit> {
    return new Promise((spring) => (this.trap = { mark: MARKS[kind], spring }));
  }

  close(): void {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private relay(client: Socket): void {
    const database = connect({ host: LOOPBACK, port: Number(this.target.port), noDelay: true });
    let isCut = false;
    for (const socket of [client, database]) {
      this.sockets.add(socket);
      socket.on('error', () => {}).on('close', () => this.sockets.delete(socket));
    }
    client.on('close', () => isCut || database.end());
    database.on('close', () => client.end()).on('data', (bytes) => client.write(bytes));

    client.on('data', (bytes: Buffer) => {
      const { trap } = this;
      if (trap === null || !bytes.includes(trap.mark)) return void database.write(bytes);
      this.trap = null;
      client.pause();
      trap.spring({
        release() {
          database.write(bytes);
          client.resume();
        },
        async cut(delivery) {
          isCut = true;
          client.destroy();
          if (delivery !== 'half') await sleep(delivery.delayMs);
          database.end(delivery === 'half' ? bytes.subarray(0, bytes.length >> 1) : bytes);
          if (!database.closed) await new Promise((resolve) => database.once('close', resolve));
        },
      });
    });
  }
}

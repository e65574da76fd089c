// Real processes for the server's benchmarks, all on loopback and all stopped at the end.

import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startEmbeddedDatabase } from '../../dist/server/embedded/embedded-database.js';
import { Shutdown } from '../../dist/server/shutdown.js';

export const ADMIN_KEY = 'the-admin-key-of-the-benchmarks';

const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const PEER = fileURLToPath(new URL('./peer.ts', import.meta.url));
/** Has a server answer SIGUSR2 with the bytes that are still in use after a full collection. */
const MEMORY_PROBE = `data:text/javascript,process.on('SIGUSR2', () => { gc(); gc();
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage(); console.log('memory', heapUsed + arrayBuffers, rss) })`;

export class Process {
  url = '';
  private output = '';

  constructor(readonly child: ChildProcess) {
    for (const stream of [child.stdout, child.stderr]) stream?.on('data', (text: Buffer) => (this.output += text));
  }

  /** The first match in what it prints from now on. */
  async prints(pattern: RegExp): Promise<RegExpExecArray> {
    const from = this.output.length;
    for (;;) {
      const match = pattern.exec(this.output.slice(from));
      if (match !== null) return match;
      if (this.child.exitCode !== null || this.child.signalCode !== null) throw new Error(this.output);
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
  }

  countInLog(text: string): number {
    return this.output.split(text).length - 1;
  }

  async memory(): Promise<{ liveBytes: number; residentBytes: number }> {
    const printed = this.prints(/memory (\d+) (\d+)\n/);
    this.child.kill('SIGUSR2');
    const [, live, resident] = await printed;
    return { liveBytes: Number(live), residentBytes: Number(resident) };
  }

  async stop(): Promise<void> {
    if (this.child.kill()) await once(this.child, 'exit');
  }
}

export class Rig {
  readonly shutdown = new Shutdown();

  /** The same PostgreSQL, with the same settings, that `evenbook serve` runs by default. */
  async database(): Promise<string> {
    const folder = mkdtempSync(join(tmpdir(), 'evenbook-bench-'));
    this.shutdown.add(() => rmSync(folder, { recursive: true }));
    const { url, stop } = await startEmbeddedDatabase(folder);
    this.shutdown.add(stop);
    return url;
  }

  /** The limits are checked as ever, but set out of the load's reach. */
  evenbook(settings: NodeJS.ProcessEnv, ...flags: string[]): Promise<Process> {
    const limits = { RATE_LIMIT: '10000000', MAX_OPEN_ORDERS: '10000000' };
    const env = { PATH: process.env.PATH, PORT: '0', ADMIN_KEY, ...limits, ...settings };
    const nodeFlags = ['--expose-gc', '--import', MEMORY_PROBE.replace(/\s+/g, ' ')];
    return this.server([...nodeFlags, CLI, 'serve', ...flags], env);
  }

  peer(): Promise<Process> {
    return this.server([...process.execArgv, PEER], { ...process.env, NODE_ENV: 'production' });
  }

  start(command: string, args: string[], env?: NodeJS.ProcessEnv): Process {
    const started = new Process(spawn(command, args, { env, stdio: ['ignore', 'pipe', 'pipe'] }));
    this.shutdown.add(() => started.stop());
    return started;
  }

  private async server(args: string[], env: NodeJS.ProcessEnv): Promise<Process> {
    const server = this.start(process.execPath, args, env);
    server.url = (await server.prints(/"url":"([^"]+)"/))[1] ?? '';
    return server;
  }
}

export async function withRig(work: (rig: Rig) => Promise<void>): Promise<void> {
  const rig = new Rig();
  try {
    await work(rig);
  } finally {
    await rig.shutdown.run();
  }
}

// The shapes in which Evenbook runs, as local processes.

import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'yaml';
import { freePort, LOOPBACK } from '../../src/server/embedded/free-port.js';
import { Program } from './program.js';

export const SHAPES = ['single', 'single-redis', 'split'] as const;
export type Shape = (typeof SHAPES)[number];

/** What the compose file expects in `.env`. */
export const SECRETS = {
  POSTGRES_PASSWORD: 'unused',
  REDIS_PASSWORD: 'secret',
  ADMIN_KEY: 'the-admin-key-of-the-tests',
};

const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

interface Service {
  readonly build?: string;
  readonly command: string[];
  readonly environment: Record<string, string>;
}

export interface Site {
  readonly databaseUrl: string;
  /** For Redis's files. */
  readonly folder: string;
  readonly settings?: Record<string, string>;
}

/** A single server is its own gateway and engine. */
export class Deployment {
  readonly gateways: Program[] = [];
  readonly engines: Program[] = [];
  readonly workers: Program[] = [];
  redis: Program | undefined;
  redisUrl: string | undefined;
  private readonly services = readComposeFile();

  constructor(private readonly site: Site) {}

  get programs(): Program[] {
    return [...new Set([...this.gateways, ...this.engines, ...this.workers])];
  }

  async start(shape: Shape): Promise<void> {
    if (shape !== 'single') await this.startRedis();
    if (shape === 'split') {
      for (const [name, { build }] of Object.entries(this.services)) if (build) await this.addService(name);
    } else {
      const environment = { ADMIN_KEY: SECRETS.ADMIN_KEY, REDIS_URL: this.redisUrl };
      const server = await this.evenbook('server', ['serve', '--no-worker'], environment);
      this.gateways.push(server);
      this.engines.push(server);
      this.workers.push(await this.evenbook('worker', ['worker'], environment));
    }
    await Promise.all(this.programs.map((program) => program.start()));
  }

  /** One more copy of a service of the compose file, not yet started. Only its addresses are changed. */
  async addService(name: string): Promise<Program> {
    const { command, environment } = this.service(name);
    const program = await this.evenbook(name, command, { ...environment, REDIS_URL: this.redisUrl });
    const role = command.at(-1);
    (role === 'gateway' ? this.gateways : role === 'engine' ? this.engines : this.workers).push(program);
    return program;
  }

  /** Starts Redis as if it had lost its volume. */
  async startRedisEmpty(): Promise<void> {
    rmSync(this.redisFolder, { recursive: true, force: true });
    mkdirSync(this.redisFolder, { recursive: true });
    await this.redis?.start();
  }

  async activeEngine(): Promise<Program | undefined> {
    for (const engine of this.engines) if ((await metricOf(engine, 'engine_active')) === 1) return engine;
    return undefined;
  }

  async stop(): Promise<void> {
    await Promise.all([...this.programs, this.redis].map((program) => program?.stop()));
  }

  private get redisFolder(): string {
    return join(this.site.folder, 'redis');
  }

  private async startRedis(): Promise<void> {
    const host = `${LOOPBACK}:${await freePort()}`;
    const url = Object.assign(new URL(this.service('worker').environment.REDIS_URL ?? ''), { host });
    const command = [...this.service('redis').command, '--bind', LOOPBACK, '--port', url.port];
    this.redisUrl = url.href;
    this.redis = new Program('redis', { command, cwd: this.redisFolder, greeting: /ready to accept connections/i });
    await this.startRedisEmpty();
  }

  private async evenbook(name: string, args: string[], environment: NodeJS.ProcessEnv): Promise<Program> {
    const port = await freePort();
    const addresses = { HOST: LOOPBACK, PORT: String(port), DATABASE_URL: this.site.databaseUrl };
    const env = { PATH: process.env.PATH, ...environment, ...addresses, ...this.site.settings };
    const launch = { command: [process.execPath, CLI, ...args], env, greeting: /is running/ };
    return new Program(name, launch, `http://${LOOPBACK}:${port}`);
  }

  private service(name: string): Service {
    const service = this.services[name];
    if (service === undefined) throw new Error(`docker-compose.yml has no service named ${name}.`);
    return service;
  }
}

/** NaN when the process does not answer. */
export async function metricOf({ url }: Program, name: string): Promise<number> {
  const text = await fetch(`${url}/metrics`, { signal: AbortSignal.timeout(5000) })
    .then((response) => response.text())
    .catch(() => '');
  return Number(new RegExp(`^evenbook_${name} (.+)$`, 'm').exec(text)?.[1]);
}

function readComposeFile(): Record<string, Service> {
  const text = readFileSync(new URL('../../docker-compose.yml', import.meta.url), 'utf8');
  const filled = text.replace(/\$\{(\w+):\?[^}]*\}/g, (_, name: keyof typeof SECRETS) => SECRETS[name]);
  return (parse(filled, { merge: true }) as { services: Record<string, Service> }).services;
}

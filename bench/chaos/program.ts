import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

const PATIENCE_MS = 120_000;
const OUTPUT_KEPT_CHARACTERS = 20_000;

export interface Launch {
  readonly command: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
  readonly cwd?: string;
  /** What it prints once it has started. */
  readonly greeting: RegExp;
}

/** A process that can be killed, paused and started again with the same command. */
export class Program {
  /** The end of what all its runs have printed. */
  output = '';
  /** How often it has ended without being told to. */
  crashCount = 0;
  private child: ChildProcess | null = null;

  constructor(
    readonly name: string,
    private readonly launch: Launch,
    /** Where it listens, if it speaks HTTP. */
    readonly url = '',
  ) {}

  async start(): Promise<void> {
    const { command, env, cwd, greeting } = this.launch;
    const [file = '', ...args] = command;
    const child = (this.child = spawn(file, args, { env, cwd }));
    const kill = (): void => void child.kill('SIGKILL');
    process.once('exit', kill);
    await new Promise<void>((resolve, reject) => {
      const hear = (text: Buffer): void => {
        this.output = (this.output + text.toString()).slice(-OUTPUT_KEPT_CHARACTERS);
        if (greeting.test(text.toString())) resolve();
      };
      child.stdout.on('data', hear);
      child.stderr.on('data', hear);
      child.on('error', reject).once('close', () => {
        process.off('exit', kill);
        if (this.child === child) this.crashCount++;
        reject(new Error(`${this.name} did not start:\n${this.output}`));
      });
    });
  }

  signal(signal: NodeJS.Signals): void {
    this.child?.kill(signal);
  }

  /** Sends the signal, and waits for the end. */
  async stop(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    const { child } = this;
    this.child = null;
    if (child?.kill(signal)) await once(child, 'exit');
  }
}

/** Asks again and again until the answer is neither false nor undefined. */
export async function waitFor<Value>(
  what: string,
  ask: () => Promise<Value | false | undefined> | Value | false,
): Promise<Value> {
  const deadlineMs = performance.now() + PATIENCE_MS;
  while (performance.now() < deadlineMs) {
    const answer = await ask();
    if (answer !== false && answer !== undefined) return answer;
    await sleep(20);
  }
  throw new Error(`Waited in vain for ${what}.`);
}

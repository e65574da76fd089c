import { spawn, type SpawnOptionsWithoutStdio } from 'node:child_process';
import { cleanUp } from './clean-up.js';

const GRACE_MS = 15_000;

/** Starts a process and gathers what it prints. It is stopped when the test ends, or the file if no test is running. */
export function startProcess(command: string, args: string[], options: SpawnOptionsWithoutStdio = {}) {
  const child = spawn(command, args, options);
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.on('error', (error) => (output.stderr += error.message));
  // A process may end without reading all of its input.
  child.stdin.on('error', () => {});

  const exited = new Promise<{ code: number | null; signal: string | null; stdout: string; stderr: string }>(
    (resolve) => child.once('close', (code, signal) => resolve({ code, signal, ...output })),
  );

  /** Resolves with the match once either stream shows `pattern`, and fails with the output if the process ends first. */
  function waitFor(pattern: RegExp) {
    return new Promise<RegExpExecArray>((resolve, reject) => {
      const look = () => {
        const match = pattern.exec(output.stdout) ?? pattern.exec(output.stderr);
        if (!match) return;
        for (const stream of [child.stdout, child.stderr]) stream.off('data', look);
        resolve(match);
      };
      for (const stream of [child.stdout, child.stderr]) stream.on('data', look);
      look();
      void exited.then(() => reject(new Error(`Ended without printing ${pattern}:\n${output.stdout}${output.stderr}`)));
    });
  }

  /** Sends `signal` and waits for the end, which it forces after a while. */
  function stop(signal: NodeJS.Signals = 'SIGTERM') {
    child.kill(signal);
    const force = setTimeout(() => child.kill('SIGKILL'), GRACE_MS);
    return exited.finally(() => clearTimeout(force));
  }

  cleanUp(stop);
  return { child, output, exited, waitFor, stop };
}

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

interface LiveProcess {
  /** Tells the process from a later one that is given the same id. */
  birth: string;
  commandLine: string;
}

/** Describes a process, unless it has ended. A zombie has: in a container, nothing may ever reap it. */
export function liveProcess(pid: number): LiveProcess | undefined {
  if (!Number.isInteger(pid) || pid <= 0) return undefined;
  return process.platform === 'linux' ? askKernel(pid) : askPs(pid);
}

function askKernel(pid: number): LiveProcess | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [state, startTicks] = [fields[0], fields[19]];
    if (state === 'Z') return undefined;
    return { birth: `${startTicks}`, commandLine: readFileSync(`/proc/${pid}/cmdline`, 'utf8') };
  } catch (error) {
    if (['ENOENT', 'ESRCH'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

function askPs(pid: number): LiveProcess | undefined {
  const { stdout, error } = spawnSync('ps', ['-ww', '-o', 'state=,lstart=,command=', '-p', String(pid)], {
    encoding: 'utf8',
    env: { ...process.env, LC_ALL: 'C', TZ: 'UTC' },
  });
  if (error) throw error;
  const [, state, startTime, commandLine] = /^\s*(\S+)\s+(.+? \d{4})\s+(.*)/.exec(stdout) ?? [];
  if (!startTime || !commandLine || state?.startsWith('Z')) return undefined;
  return { birth: startTime.replace(/\D/g, ''), commandLine };
}

import { spawnSync } from 'node:child_process';

/** Runs a dependency's script and returns what it printed. A failure carries that text. */
function run(script, args, environment) {
  const { status, stdout, stderr, error } = spawnSync(process.execPath, [`node_modules/${script}`, ...args], {
    encoding: 'utf8',
    env: { ...process.env, ...environment },
  });
  if (status !== 0) throw error ?? new Error(`${script} failed:\n${stdout}${stderr}`);
  return stdout;
}

export const tsc = (args) => run('typescript/bin/tsc', args);

// Named outright, since a build that the tests start would inherit NODE_ENV=test.
export const vite = (args) => run('vite/bin/vite.js', args, { NODE_ENV: 'production' });

export const prisma = (args, environment) =>
  run('prisma/build/index.js', [...args, '--config', 'prisma/prisma.config.js'], {
    CHECKPOINT_DISABLE: '1',
    ...environment,
  });

import { Command, Option } from 'commander';
import type { ServeOptions } from '../server/serve.js';

export const serveCommand = new Command('serve')
  .description('run the exchange')
  .option('--demo', 'with made-up markets, funds and a market maker, in a data folder of its own')
  .option('--no-worker', 'leave the ledger to "evenbook worker"')
  .addOption(new Option('--role <role>', 'run one part alone').choices(['gateway', 'engine', 'worker']))
  .addHelpText(
    'after',
    `
Settings come from the environment. The usual ones:
  HOST, PORT    where to listen (127.0.0.1, 4000)
  DATA_DIR      where its own PostgreSQL lives (evenbook-data)
  DATABASE_URL  use this PostgreSQL instead
  REDIS_URL     keep the job queues in Redis instead of PostgreSQL
  ADMIN_KEY     the admin's key; otherwise the first start makes one
docs/operations.md lists them all.`,
  )
  .action(({ role, worker, demo }: { role?: ServeOptions['role']; worker: boolean; demo?: true }) =>
    runUntilStopped({ role: role ?? 'all', hasWorker: worker, isDemo: demo ?? false, listens: true }),
  );

export async function runUntilStopped(options: ServeOptions): Promise<void> {
  const { serve } = await import('../server/serve.js');
  try {
    await serve(options);
  } finally {
    // A library that is still calling a Redis or PostgreSQL that has gone would keep the process alive.
    setTimeout(() => process.exit(), 100).unref();
  }
}

// npm run chaos. docs/reliability.md has the method and the latest figures.

import { Command, InvalidArgumentError, Option } from 'commander';
import { audit } from './auditor.js';
import { type Shape, SHAPES } from './deployment.js';
import { runFaults } from './run.js';

const FINDINGS_SHOWN = 30;

function wholeNumber(text: string): number {
  if (!/^\d{1,7}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

const options = new Command('npm run chaos --')
  .description('Trade through faults on a new exchange, and audit what its clients saw.')
  .option('--faults <count>', 'in all, shared among the shapes', wholeNumber, 200)
  .option('--seed <number>', 'fixes the faults and the orders', wholeNumber, 1)
  .addOption(new Option('--shape <shapes...>', 'all but "single" need redis-server').choices(SHAPES).default(SHAPES))
  .option('--logs <folder>', "keep the end of each process's log in this folder")
  .parse()
  .opts<{ faults: number; seed: number; shape: Shape[]; logs?: string }>();

// Leaving by way of `exit` ends the processes that the run has started.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

let findingCount = 0;
for (const [index, shape] of options.shape.entries()) {
  const faultCount = Math.floor((options.faults + index) / options.shape.length);
  console.log(`\n${shape}: ${faultCount} faults, seed ${options.seed}`);
  const outagesMs = new Map<string, number[]>();
  const onFault = (name: string, outageMs: number): void => {
    outagesMs.set(
      name,
      [...(outagesMs.get(name) ?? []), Math.round(outageMs)].sort((a, b) => a - b),
    );
    console.log(`  ${name}: an order was taken after ${Math.round(outageMs)} ms`);
  };
  const { evidence, counts } = await runFaults({
    shape,
    faultCount,
    seed: options.seed,
    onFault,
    logFolder: options.logs,
  });

  console.table(
    Array.from(outagesMs, ([fault, times]) => ({
      fault,
      count: times.length,
      'median ms': times[times.length >> 1],
      'longest ms': times.at(-1),
    })),
  );
  console.table({
    orders: evidence.accounts.flatMap(({ final }) => final.orders).length,
    deposits: evidence.accounts.flatMap(({ final }) => final.deposits).length,
    trades: evidence.markets.flatMap(({ final }) => final.trades).length,
    reconciliations: evidence.reconciliations.length,
    ...counts,
  });
  const findings = audit(evidence);
  for (const finding of findings.slice(0, FINDINGS_SHOWN)) console.log(finding);
  console.log(`${shape}: the auditor's findings: ${findings.length}`);
  findingCount += findings.length;
}
process.exitCode = findingCount === 0 ? 0 : 1;

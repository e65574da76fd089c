import { counted, tidy } from '../numbers.js';
import { Inference, type Quality } from '../snapshots/infer.js';
import { type Contract, describeContract } from '../snapshots/survey.js';
import { type ReportOptions, runCommand } from './report.js';

const COLUMNS = ['time', 'volume', 'side', 'price', 'traded', 'cancelled', 'added', 'leaves', 'quality'];
const LISTED_CONTRACTS = 10;

function describeContracts(contracts: readonly Contract[]): string[] {
  const lines = contracts.slice(0, LISTED_CONTRACTS).map(describeContract);
  const rest = contracts.slice(LISTED_CONTRACTS);
  if (rest.length === 0) return lines;
  const faults = [...new Set(rest.flatMap(({ turnoverFault }) => turnoverFault ?? []))].map(
    (fault) => `For ${rest.filter(({ turnoverFault }) => turnoverFault === fault).length} of those, ${fault}.`,
  );
  return [
    ...lines,
    `And ${counted(rest.length, 'more instrument')}: see --json, or choose with --instrument.`,
    ...faults,
  ];
}

export function infer(paths: readonly string[], options: ReportOptions): Promise<void> {
  return runCommand({ paths }, options, async (recording, report) => {
    const { contracts, snapshots } = await recording.snapshots();
    const inferences = new Map(contracts.map((found) => [found.instrument, new Inference(found, options.method)]));
    const several = contracts.length > 1;
    report.begin('rows', several ? [...COLUMNS, 'instrument'] : COLUMNS);

    let snapshotCount = 0;
    const tradedByQuality: Partial<Record<Quality, number>> = {};
    for await (const batch of snapshots) {
      for (const snapshot of batch) {
        const inference = inferences.get(snapshot.instrument);
        if (!inference) continue;
        snapshotCount++;
        const { flows, quality } = inference.next(snapshot);
        for (const { side, price, traded, cancelled, added, leaves } of flows) {
          const cells = [snapshot.time, snapshot.volume, side, price, traded, cancelled, added, leaves, quality];
          report.row(several ? [...cells, snapshot.instrument] : cells);
          if (traded > 0) tradedByQuality[quality] = tidy((tradedByQuality[quality] ?? 0) + traded);
        }
      }
      await report.flush();
    }

    const volumes = Object.entries(tradedByQuality).map(([quality, traded]) => `${traded} ${quality}`);
    return {
      summary: { snapshots: snapshotCount, rows: report.rowCount, tradedByQuality, contracts },
      lines: [
        `Inferred ${counted(report.rowCount, 'row')} from ${counted(snapshotCount, 'snapshot')}.`,
        `Volume traded: ${volumes.join(', ') || 'none'}.`,
        ...describeContracts(contracts),
      ],
    };
  });
}

// The stored results of reconciliation.

import type { PrismaClient, Reconciliation } from '../../database/generated/client.js';
import type { Finding } from './finding.js';
import { describeFinding } from './wording.js';

export interface Result {
  readonly sequence: number;
  readonly isFull: boolean;
  readonly totals: Record<string, string>;
  readonly findings: readonly Finding[];
}

export async function storeReconciliation(
  prisma: PrismaClient,
  { findings, ...run }: Result & { readonly requestId: string | undefined; readonly startedAt: Date },
): Promise<Reconciliation> {
  const decimals = new Map((await prisma.asset.findMany()).map((asset) => [asset.code, asset.decimals]));
  const discrepancies = findings.map((finding, index) => ({
    index,
    kind: finding.kind,
    message: describeFinding(finding, decimals.get(finding.asset ?? '') ?? 0),
    accountId: finding.accountId,
    asset: finding.asset,
    expectedUnits: finding.expected,
    actualUnits: finding.actual,
    journalSequence: finding.journalSequence == null ? null : BigInt(finding.journalSequence),
    line: finding.line,
  }));
  return prisma.reconciliation.create({
    data: {
      ...run,
      isBalanced: findings.length === 0,
      finishedAt: new Date(),
      discrepancies: { createMany: { data: discrepancies } },
    },
  });
}

export function latestReconciliation(prisma: PrismaClient): Promise<Reconciliation | null> {
  return prisma.reconciliation.findFirst({ orderBy: { id: 'desc' } });
}

/** Whether the last full run to begin found a break. A run that began before it cannot clear that by ending later. */
export async function isBroken(prisma: PrismaClient): Promise<boolean> {
  const lastFull = await prisma.reconciliation.findFirst({ where: { isFull: true }, orderBy: { startedAt: 'desc' } });
  return lastFull?.isBalanced === false;
}

export function totalsOf({ totals }: Reconciliation): { asset: string; sumUnits: bigint }[] {
  return Object.entries(totals as Record<string, string>)
    .map(([asset, sum]) => ({ asset, sumUnits: BigInt(sum) }))
    .sort((a, b) => a.asset.localeCompare(b.asset));
}

import { hash, randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ApiKey, Prisma, PrismaClient } from '../database/generated/client.js';
import { ADMIN_USER_ID, type Scope } from './principal.js';

/** No server trusts a key for longer than this without looking for revocations. */
export const REVOCATION_CHECK_MS = 500;

export interface NewKey {
  readonly userId: number;
  readonly name: string;
  readonly scopes: readonly Scope[];
  readonly accountIds?: readonly number[] | null;
  readonly expiresAtMs?: number | null;
}

/** An entry for the audit log, stored in the same transaction as the change. Null when no admin acts. */
export type Audit = { userId: number; keyId: number | null; action: string; details: string } | null;

/** A secret has 256 random bits, so a fast hash is as safe as a slow one. */
export function hashSecret(secret: string): string {
  return hash('sha256', secret, 'hex');
}

export async function insertKey(
  client: Prisma.TransactionClient,
  key: NewKey,
): Promise<{ key: ApiKey; secret: string }> {
  const secret = `evb_${randomBytes(32).toString('hex')}`;
  const data = {
    userId: key.userId,
    name: key.name,
    hash: hashSecret(secret),
    scopes: [...new Set(key.scopes)],
    accountIds: [...new Set(key.accountIds)],
    expiresAt: key.expiresAtMs == null ? null : new Date(key.expiresAtMs),
  };
  return { key: await client.apiKey.create({ data }), secret };
}

export function audited<Result>(
  prisma: PrismaClient,
  audit: Audit,
  change: (client: Prisma.TransactionClient) => Promise<Result>,
): Promise<Result> {
  return prisma.$transaction(
    async (client) => {
      if (audit !== null) await client.auditRecord.create({ data: audit });
      return change(client);
    },
    { maxWait: 30_000, timeout: 30_000 },
  );
}

/** Resolves only once every server has stopped trusting the keys. */
export async function revokeKeys(prisma: PrismaClient, ids: readonly number[], audit: Audit): Promise<void> {
  await audited(prisma, audit, (client) =>
    client.apiKey.updateMany({ where: { id: { in: [...ids] }, revokedAt: null }, data: { revokedAt: new Date() } }),
  );
  await sleep(REVOCATION_CHECK_MS);
}

/** Makes transactions that count a user's keys, and then add one, take turns. */
export async function lockUser(client: Prisma.TransactionClient, userId: number): Promise<void> {
  await client.$executeRaw`SELECT FROM users WHERE id = ${userId} FOR UPDATE`;
}

export function workingKeys(userId?: number): Prisma.ApiKeyWhereInput {
  return { userId, revokedAt: null, OR: [{ expiresAt: null }, { expiresAt: { gt: new Date() } }] };
}

export const ADMIN_KEY: NewKey = { userId: ADMIN_USER_ID, name: 'Admin key', scopes: ['ADMIN'] };

/** Makes an admin key if there has never been one, and returns its secret. Of servers that start together, one does. */
export function createFirstAdminKey(prisma: PrismaClient): Promise<string | null> {
  return audited(prisma, null, async (client) => {
    await lockUser(client, ADMIN_USER_ID);
    const hasOne = (await client.apiKey.count({ where: { scopes: { has: 'ADMIN' } } })) > 0;
    return hasOne ? null : (await insertKey(client, ADMIN_KEY)).secret;
  });
}

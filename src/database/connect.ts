import { PrismaPg } from '@prisma/adapter-pg';
import type pg from 'pg';
import { PrismaClient } from './generated/client.js';
import { connectPool } from './pool.js';

export interface Database {
  url: string;
  pool: pg.Pool;
  /** Shares the pool's connections. */
  prisma: PrismaClient;
  close(): Promise<void>;
}

export async function connectDatabase(url: string): Promise<Database> {
  const pool = await connectPool(url);
  const prisma = new PrismaClient({ adapter: new PrismaPg(pool) });
  let closing: Promise<void> | undefined;
  return { url, pool, prisma, close: () => (closing ??= prisma.$disconnect().finally(() => pool.end())) };
}

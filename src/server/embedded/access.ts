import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOOPBACK } from './free-port.js';

export const SUPERUSER = 'evenbook';

/** How to reach the database of a data folder. It is kept there as a URL, which `psql` and `pg_dump` take as it is. */
export interface Access {
  port: number;
  password: string;
}

export const accessFile = (dataDir: string): string => join(dataDir, 'database-url');

export const urlOf = ({ port, password }: Access): string =>
  `postgresql://${SUPERUSER}:${password}@${LOOPBACK}:${port}/postgres`;

export function readAccess(dataDir: string): Access | undefined {
  const file = accessFile(dataDir);
  if (!existsSync(file)) return undefined;
  const url = URL.parse(readFileSync(file, 'utf8').trim());
  if (!url?.port || !url.password) throw new Error(`${file} is damaged: it should hold the database's URL.`);
  return { port: Number(url.port), password: url.password };
}

/** Written whole or not at all: it holds the only copy of the password. */
export function writeAccess(dataDir: string, access: Access): void {
  const file = accessFile(dataDir);
  writeFileSync(`${file}.new`, `${urlOf(access)}\n`, { mode: 0o600, flush: true });
  renameSync(`${file}.new`, file);
}

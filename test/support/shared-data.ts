import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { TestContext } from 'vitest';

const folder = resolve(process.env.TEST_DATA_DIR ?? '../shared/data');

/** The path of a public data file. Skips the test, saying why, where the folder is missing. */
export function sharedData({ skip }: Pick<TestContext, 'skip'>, file: string): string {
  if (!existsSync(folder)) skip(`no public test data in ${folder}; set TEST_DATA_DIR`);
  return resolve(folder, file);
}

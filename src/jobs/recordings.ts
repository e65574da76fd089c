// The recordings that a server offers. A name is only ever compared with what the folder lists, never made into a
// path, and links are not followed, so no name leads outside the folder.

import type { Dirent } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';

const MOST_LISTED = 1000;

export interface Recording {
  readonly name: string;
  readonly paths: readonly string[];
}

/** Each file in the folder is a recording, and so are the files in each of its folders together. */
export async function listRecordings(folder: string | undefined): Promise<Recording[]> {
  if (folder === undefined) return [];
  const recordings: Recording[] = [];
  for (const entry of await entriesOf(folder)) {
    const path = join(folder, entry.name);
    const paths = entry.isFile() ? [path] : await filesIn(path);
    if (paths.length > 0) recordings.push({ name: entry.name, paths });
  }
  return recordings;
}

export async function findRecording(folder: string | undefined, name: string): Promise<Recording | undefined> {
  return (await listRecordings(folder)).find((recording) => recording.name === name);
}

export async function sizeBytesOf({ paths }: Recording): Promise<number> {
  const files = await Promise.all(paths.map((path) => stat(path)));
  return files.reduce((sum, { size }) => sum + size, 0);
}

async function filesIn(folder: string): Promise<string[]> {
  // One folder that cannot be read, such as a volume's lost+found, must not hide the others.
  const entries = await entriesOf(folder).catch(() => []);
  return entries.filter((entry) => entry.isFile()).map(({ name }) => join(folder, name));
}

async function entriesOf(folder: string): Promise<Dirent[]> {
  return (await readdir(folder, { withFileTypes: true }))
    .filter((entry) => !entry.name.startsWith('.') && (entry.isFile() || entry.isDirectory()))
    .sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))
    .slice(0, MOST_LISTED);
}

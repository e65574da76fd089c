import { execFileSync } from 'node:child_process';
import { lchownSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** Whom PostgreSQL runs as, in the form that `spawn` takes. Empty means this process's own user. */
export type SystemUser = { uid: number; gid: number } | { uid?: never; gid?: never };

/** PostgreSQL refuses to run as root, so root runs it as the owner of its files, or else as `nobody`. */
export function systemUserFor(cluster: string): SystemUser {
  if (process.getuid?.() !== 0) return {};
  const owner = statSync(cluster, { throwIfNoEntry: false });
  if (owner && owner.uid !== 0) return { uid: owner.uid, gid: owner.gid };
  const idOfNobody = (flag: string) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: idOfNobody('-u'), gid: idOfNobody('-g') };
}

/** Makes `user` the owner of a folder and all in it. The folder comes last, so an interrupted change is made again. */
export function handOver(folder: string, { uid, gid }: SystemUser): void {
  if (uid === undefined || statSync(folder).uid === uid) return;
  for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' }))
    lchownSync(join(folder, name), uid, gid);
  lchownSync(folder, uid, gid);
}

/**
 * The name by which a process of `user`, started in `folder`, can reach that folder. A child enters it while still
 * root, and Linux's link to it then passes no parent folder, such as a home that is closed to other users.
 */
export function pathFromWithin(folder: string, { uid }: SystemUser): string {
  return uid !== undefined && process.platform === 'linux' ? '/proc/self/cwd' : folder;
}

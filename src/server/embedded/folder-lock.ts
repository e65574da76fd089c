import { randomBytes, randomInt } from 'node:crypto';
import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { liveProcess } from './processes.js';

const CLAIM = /^lock-(\d+)-(\d+)-(\d+)-\w+$/;
const ATTEMPTS = 5;

/**
 * Takes the folder for this process, and returns the function that gives it back.
 *
 * Node.js has no file lock that ends with its process. So each contender leaves a claim and then looks for others:
 * of two that overlap, at least one sees the other and steps back.
 */
export async function lockFolder(folder: string): Promise<() => void> {
  // With the inode in its name, a claim that was copied into a backup holds nothing there.
  const { ino: inode } = statSync(folder, { bigint: true });
  const mine = `lock-${process.pid}-${liveProcess(process.pid)?.birth}-${inode}-${randomBytes(4).toString('hex')}`;
  const withdraw = (claim: string) => rmSync(join(folder, claim), { force: true });

  for (let attempt = 1; ; attempt++) {
    writeFileSync(join(folder, mine), '');
    let holder: string | undefined;
    for (const name of readdirSync(folder)) {
      const [, pid, birth, claimedInode] = CLAIM.exec(name) ?? [];
      if (pid === undefined || name === mine) continue;
      if (claimedInode === String(inode) && liveProcess(Number(pid))?.birth === birth) holder = pid;
      else withdraw(name);
    }
    if (holder === undefined) return () => withdraw(mine);

    withdraw(mine);
    if (attempt === ATTEMPTS) {
      throw new Error(`The data folder ${folder} is in use by process ${holder}. Stop it, or set another DATA_DIR.`);
    }
    await sleep(randomInt(20, 100));
  }
}

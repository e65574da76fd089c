// `evenbook match` as a whole process, from a file to a file.

import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { printComparison, timeInTurns } from '../measure.js';
import { equityDay } from './equity-day.js';
import { PEER_NAME } from './peer.js';

const COMMAND = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const PEER_COMMAND = fileURLToPath(new URL('peer-match.js', import.meta.url));

export async function run(): Promise<void> {
  const { name, tape } = equityDay();
  const folder = mkdtempSync(join(tmpdir(), 'evenbook-bench-'));
  const [input = '', ourOutput = '', peerOutput = ''] = ['tape', 'ours', 'peer'].map((file) => join(folder, file));
  try {
    writeFileSync(input, tape);
    const { ours, peer } = await timeInTurns({
      ours: () => processWriting(ourOutput, [COMMAND, 'match', input]),
      peer: () => processWriting(peerOutput, [PEER_COMMAND, input]),
    });
    if (!readFileSync(ourOutput).equals(readFileSync(peerOutput))) throw new Error('The two outputs differ.');
    printComparison({
      what: `evenbook match on ${name}`,
      count: tape.toString('latin1').split('\n').length - 1,
      unit: 'lines',
      ours,
      peer,
      peerName: `readline over ${PEER_NAME}`,
      target: { must: 12, aim: 20 },
      isElsewhere: true,
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** With no environment, where a setting such as extra certificates would add to Node.js's own start. */
function processWriting(path: string, command: string[]): () => void {
  const output = openSync(path, 'w');
  return () => {
    const { status } = spawnSync(process.execPath, command, { env: {}, stdio: ['ignore', output, 'inherit'] });
    closeSync(output);
    if (status !== 0) throw new Error(`${command.join(' ')} failed.`);
  };
}

// The book alone, with its index of ids, on a tape that was parsed beforehand.

import { Matcher, type TapeCommand } from '../../dist/tape/matcher.js';
import { TapeReader } from '../../dist/tape/reader.js';
import { printComparison, timeInTurns } from '../measure.js';
import { equityDay } from './equity-day.js';
import { onPeer, PEER_NAME, Tally } from './peer.js';

export async function run(): Promise<void> {
  const { name, tape } = equityDay();
  const commands: TapeCommand[] = [];
  const keep = ({ kind, id, side, instrument, quantityLots, priceTicks, timeInForce }: TapeCommand): void => {
    commands.push({ kind, id, side, instrument, quantityLots, priceTicks, timeInForce });
  };
  new TapeReader(2, { run: keep }, (message) => {
    throw new Error(message);
  }).read(tape);

  const { ours, peer } = await timeInTurns({ ours: () => () => match(commands), peer: onPeer(commands) });
  const target = { must: 30, aim: 55 };
  const what = `The book on ${name}`;
  printComparison({ what, count: commands.length, unit: 'messages', ours, peer, peerName: PEER_NAME, target });
}

function match(commands: readonly TapeCommand[]): Tally {
  const tally = new Tally();
  const matcher = new Matcher({
    traded: (_, resting, __, lots) => tally.add(lots, resting.priceTicks),
    cancelled() {},
  });
  commands.forEach((command) => matcher.run(command));
  return tally;
}

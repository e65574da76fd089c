// The book alone, with its index of ids, on a tape that was parsed beforehand.

import type { BookOrder } from '../../dist/book/book-order.js';
import { Matcher, type TapeCommand, type TapeListener } from '../../dist/tape/matcher.js';
import { TapeReader } from '../../dist/tape/reader.js';
import { collectGarbage, type Contender, printComparison, timeInTurns } from '../measure.js';
import { equityDay } from './equity-day.js';
import { onPeer, PEER_NAME, Tally } from './peer.js';

/** One pass lasts a thirtieth of the peer's, too short to even out the machine's pace. So a run of ours has many. */
const PASSES = 20;

export async function run(): Promise<void> {
  const { name, tape } = equityDay();
  const commands: TapeCommand[] = [];
  const keep = ({ kind, id, side, instrument, quantityLots, priceTicks, timeInForce }: TapeCommand): void => {
    commands.push({ kind, id, side, instrument, quantityLots, priceTicks, timeInForce });
  };
  new TapeReader(2, { run: keep }, (message) => {
    throw new Error(message);
  }).read(tape);

  const { passes, peer } = await timeInTurns({ passes: onOurs(commands), peer: onPeer(commands) });
  const ours = { ...passes, seconds: passes.seconds / PASSES, cpuSeconds: passes.cpuSeconds / PASSES };
  const target = { must: 30, aim: 55 };
  const what = `The book on ${name}`;
  printComparison({ what, count: commands.length, unit: 'messages', ours, peer, peerName: PEER_NAME, target });
}

class Listener implements TapeListener {
  readonly tally = new Tally();

  traded(_tradeId: number, resting: BookOrder, _incomingId: number, lots: number): void {
    this.tally.add(lots, resting.priceTicks);
  }

  cancelled(): void {}
}

function onOurs(commands: readonly TapeCommand[]): Contender {
  // Earlier books stay alive, or collecting the peer's garbage would discard the code compiled for them.
  const matchers: Matcher[] = [];
  const pass = (): Tally => {
    const listener = new Listener();
    const matcher = new Matcher(listener);
    matchers.push(matcher);
    runAll(matcher, commands);
    return listener.tally;
  };
  return () => {
    collectGarbage();
    return () => Array.from({ length: PASSES }, pass).at(-1);
  };
}

function runAll(matcher: Matcher, commands: readonly TapeCommand[]): void {
  for (let index = 0; index < commands.length; index++) matcher.run(commands[index] as TapeCommand);
}

// How commits and snapshots are stored. A change to what is written is a new format version, and every released
// version must stay readable.

import type { Event } from '../exchange/events.js';
import { decodeFormat1 } from './format-1.js';
import { packEvents, unpackEvents } from './format-2.js';
import { Packer, Unpacker } from './packing.js';

export const FORMAT_VERSION = 2;

/** Enough that a payload seldom has to be moved as it grows. */
const BYTES_FOR_A_COMMAND = 256;
const BYTES_FOR_AN_EVENT = 64;

/** A run of commands that became durable together. The last entry ends with the balances and depth that they left. */
export interface Commit {
  readonly firstSequence: number;
  readonly lastSequence: number;
  readonly timeMs: number;
  /** The events of each command. */
  readonly entries: readonly (readonly Event[])[];
}

export function encodeCommit({ firstSequence, timeMs, entries }: Commit): Buffer {
  const out = new Packer(BYTES_FOR_A_COMMAND * (entries.length + 1));
  out.count(firstSequence);
  out.count(timeMs);
  out.list(entries, packEvents);
  return out.written;
}

export function decodeCommit(payload: Buffer, format = FORMAT_VERSION): Commit {
  const { firstSequence, timeMs, entries } = format === 1 ? decodeFormat1(payload) : decodeFormat2(payload);
  return { firstSequence, lastSequence: firstSequence + entries.length - 1, timeMs, entries };
}

export function encodeEvents(events: readonly Event[]): Buffer {
  const out = new Packer(BYTES_FOR_AN_EVENT * events.length);
  packEvents(out, events);
  return out.written;
}

export function decodeEvents(payload: Buffer): Event[] {
  return unpackEvents(new Unpacker(payload));
}

function decodeFormat2(payload: Buffer): Omit<Commit, 'lastSequence'> {
  const from = new Unpacker(payload);
  return { firstSequence: from.count(), timeMs: from.count(), entries: from.list(unpackEvents) };
}

import { describe, expect, it } from 'vitest';
import { DepthSync } from '../../src/depth/sync.js';

function stream(maxWaiting?: number) {
  const seen: string[] = [];
  const sync = new DepthSync(
    { apply: (update) => seen.push(`apply ${update.lastUpdateId}`), gap: (after) => seen.push(`gap after ${after}`) },
    maxWaiting,
  );
  const send = (firstUpdateId: number, lastUpdateId: number, previousUpdateId?: number) =>
    sync.update({ firstUpdateId, lastUpdateId, previousUpdateId });
  return { sync, send, seen };
}

describe('a spot stream', () => {
  it('holds updates for the snapshot, drops those it contains and applies the one that straddles it', () => {
    const { sync, send, seen } = stream();
    send(1, 4);
    send(5, 9);
    send(10, 12);
    expect(seen).toEqual([]);
    sync.snapshot(7);
    expect(seen).toEqual(['apply 9', 'apply 12']);
  });

  it('drops an update that ends at the snapshot, and one that comes twice', () => {
    const { sync, send, seen } = stream();
    sync.snapshot(4);
    send(1, 4);
    send(5, 6);
    send(5, 6);
    expect(seen).toEqual(['apply 6']);
  });

  it('reports a gap once and applies nothing until the next snapshot', () => {
    const { sync, send, seen } = stream();
    sync.snapshot(4);
    send(6, 7);
    send(8, 9);
    expect(sync.lastUpdateId).toBeNull();
    sync.snapshot(6);
    expect(seen).toEqual(['gap after 4', 'apply 7', 'apply 9']);
  });

  it('shows a gap when a snapshot needs updates that no longer fit the buffer', () => {
    const { sync, send, seen } = stream(2);
    for (const id of [1, 2, 3]) send(id, id);
    sync.snapshot(0);
    expect(seen).toEqual(['gap after 0']);
  });

  it('forgets what waited when it is reset', () => {
    const { sync, send, seen } = stream();
    send(1, 1);
    sync.reset();
    sync.snapshot(0);
    expect(seen).toEqual([]);
  });
});

describe('a futures stream', () => {
  it('keeps a first update that ends at the snapshot, then follows the previous id across unused ones', () => {
    const { sync, send, seen } = stream();
    send(1, 3, 0);
    send(6, 10, 3);
    sync.snapshot(10);
    send(6, 10, 3);
    send(25, 30, 10);
    expect(seen).toEqual(['apply 10', 'apply 30']);
  });

  it('reports a gap when the previous id differs, even though the ids are consecutive', () => {
    const { sync, send, seen } = stream();
    sync.snapshot(8);
    send(6, 10, 3);
    send(11, 12, 9);
    expect(seen).toEqual(['apply 10', 'gap after 10']);
  });

  it('reports a gap when the first update starts after the snapshot', () => {
    const { sync, send, seen } = stream();
    sync.snapshot(8);
    send(12, 15, 11);
    expect(seen).toEqual(['gap after 8']);
  });
});

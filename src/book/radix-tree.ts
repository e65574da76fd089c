import { Spares } from './spares.js';

const BITS = 5;
const WIDTH = 1 << BITS;
/** Eleven layers cover every safe integer. */
const ROOT_SHIFT = 10 * BITS;
/** Multiplying by one of these shifts a key of any size, exactly. */
const SCALES = Float64Array.from({ length: ROOT_SHIFT + 1 }, (_, shift) => 2 ** -shift);

class Node<Value> {
  /** One bit for each slot in use. */
  occupied = 0;
  /** Values in the lowest layer, and nodes above it. */
  readonly slots = new Array<Node<Value> | Value | undefined>(WIDTH).fill(undefined);
  parent: Node<Value> | null = null;
  slotInParent = 0;
  /** A slot covers two to this power of keys. */
  shift = ROOT_SHIFT;
  /** The first slot's number among all the slots of its layer. */
  base = -WIDTH / 2;

  /** Outside 0 to 31 when the node does not cover the key. */
  slotFor(key: number): number {
    return Math.floor(key * (SCALES[this.shift] ?? 1)) - this.base;
  }
}

/**
 * An ordered map from safe integers to values. Prices come and go all the time, and here that needs no rebalancing:
 * a step visits at most eleven layers whatever the size, and mostly one or two, as it starts where the last ended.
 */
export class RadixTree<Value> {
  private recent = new Node<Value>();
  private readonly spares = new Spares<Node<Value>>();

  get(key: number): Value | undefined {
    const node = this.deepestFor(key);
    return node.shift === 0 ? (node.slots[node.slotFor(key) | 0] as Value | undefined) : undefined;
  }

  set(key: number, value: Value): void {
    let node = this.deepestFor(key);
    while (node.shift !== 0) node = this.branch(node, node.slotFor(key) | 0);
    const slot = node.slotFor(key) | 0;
    node.slots[slot] = value;
    node.occupied |= 1 << slot;
    this.recent = node;
  }

  /** The key must be there. */
  delete(key: number): void {
    let node = this.deepestFor(key);
    this.vacate(node, node.slotFor(key) | 0);
    for (; node.occupied === 0 && node.parent !== null; node = node.parent) this.vacate(node.parent, node.slotInParent);
    this.recent = node;
  }

  /** The value at the nearest key above or below the given one. */
  next(key: number, isAbove: boolean): Value | null {
    let node = this.deepestFor(key);
    let candidates = node.occupied & slotsBeyond(node.slotFor(key) | 0, isAbove);
    while (candidates === 0) {
      if (node.parent === null) return null;
      candidates = node.parent.occupied & slotsBeyond(node.slotInParent, isAbove);
      node = node.parent;
    }
    for (;;) {
      const nearest = node.slots[firstOf(candidates, isAbove)];
      if (node.shift === 0) return nearest as Value;
      node = nearest as Node<Value>;
      candidates = node.occupied;
    }
  }

  private vacate(node: Node<Value>, slot: number): void {
    node.slots[slot] = undefined;
    node.occupied &= ~(1 << slot);
    if (node.occupied === 0 && node.parent !== null) this.spares.keep(node);
  }

  private deepestFor(key: number): Node<Value> {
    let node = this.recent;
    let slot = node.slotFor(key);
    while ((slot < 0 || slot >= WIDTH) && node.parent !== null) slot = (node = node.parent).slotFor(key);
    while (node.shift !== 0 && (node.occupied & (1 << slot)) !== 0) {
      slot = (node = node.slots[slot | 0] as Node<Value>).slotFor(key);
    }
    return (this.recent = node);
  }

  private branch(parent: Node<Value>, slot: number): Node<Value> {
    const node = this.spares.take() ?? new Node<Value>();
    node.parent = parent;
    node.slotInParent = slot;
    node.shift = parent.shift - BITS;
    node.base = (parent.base + slot) * WIDTH;
    parent.slots[slot] = node;
    parent.occupied |= 1 << slot;
    return node;
  }
}

function firstOf(slots: number, isAscending: boolean): number {
  return 31 - Math.clz32(isAscending ? slots & -slots : slots);
}

function slotsBeyond(slot: number, isAbove: boolean): number {
  return isAbove ? -2 << slot : ~(-1 << slot);
}

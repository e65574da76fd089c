const FREE = -1;
const SMALLEST_CAPACITY = 16;
const GOLDEN_RATIO = 0x9e3779b1 | 0;

/**
 * A hash table from non-negative safe integers to objects. It stands in for `Map` on the matching path, where keys
 * come and go all the time: linear probing needs no allocation for an entry and leaves no tombstone behind.
 */
export class IntegerTable<Value extends object> {
  size = 0;
  private keys = new Float64Array(SMALLEST_CAPACITY).fill(FREE);
  private values = new Array<Value | undefined>(SMALLEST_CAPACITY).fill(undefined);
  private mask = SMALLEST_CAPACITY - 1;
  private shift = Math.clz32(SMALLEST_CAPACITY - 1);

  get(key: number): Value | undefined {
    return this.values[this.slotOf(key)];
  }

  set(key: number, value: Value): void {
    const slot = this.slotOf(key);
    const isNew = this.keys[slot] === FREE;
    this.keys[slot] = key;
    this.values[slot] = value;
    if (isNew && ++this.size * 2 > this.mask) this.grow();
  }

  delete(key: number): void {
    const { keys, values, mask } = this;
    let hole = this.slotOf(key);
    if (keys[hole] === FREE) return;
    // Later keys of the same run move back over the hole, unless that would put them before their home slot.
    for (let slot = (hole + 1) & mask, moved; (moved = keys[slot] ?? FREE) !== FREE; slot = (slot + 1) & mask) {
      if (((slot - this.homeOf(moved)) & mask) < ((slot - hole) & mask)) continue;
      keys[hole] = moved;
      values[hole] = values[slot];
      hole = slot;
    }
    keys[hole] = FREE;
    values[hole] = undefined;
    this.size--;
  }

  private homeOf(key: number): number {
    const highBits = (key / 0x1_0000_0000) | 0;
    return Math.imul(key ^ Math.imul(highBits, GOLDEN_RATIO), GOLDEN_RATIO) >>> this.shift;
  }

  /** Where the key is, or the free slot where it would go. */
  private slotOf(key: number): number {
    const { keys, mask } = this;
    let slot = this.homeOf(key);
    while (keys[slot] !== key && keys[slot] !== FREE) slot = (slot + 1) & mask;
    return slot;
  }

  private grow(): void {
    const { keys, values } = this;
    this.keys = new Float64Array(keys.length * 2).fill(FREE);
    this.values = new Array<Value | undefined>(keys.length * 2).fill(undefined);
    this.mask = keys.length * 2 - 1;
    this.shift--;
    for (let from = 0; from < keys.length; from++) {
      const key = keys[from] ?? FREE;
      if (key === FREE) continue;
      const to = this.slotOf(key);
      this.keys[to] = key;
      this.values[to] = values[from];
    }
  }
}

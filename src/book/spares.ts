const MOST_SPARES = 256;

/**
 * Objects that are done with, kept to be used again. Linking a new object into long-lived ones costs the collector
 * more than the rest of a book's step does, and a used one is long-lived already.
 */
export class Spares<Item> {
  private readonly items = new Array<Item | undefined>(MOST_SPARES).fill(undefined);
  private count = 0;

  keep(item: Item): void {
    if (this.count < MOST_SPARES) this.items[this.count++] = item;
  }

  take(): Item | undefined {
    return this.count === 0 ? undefined : this.items[--this.count];
  }
}

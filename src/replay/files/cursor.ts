/** Walks batches one record at a time, so that two files can be read side by side with a promise only a batch. */
export class Cursor<Item> {
  private batch: readonly Item[] = [];
  private index = 0;
  private ended = false;

  constructor(private readonly batches: AsyncGenerator<readonly Item[]>) {}

  /** Undefined at the end, and whenever `needsFill` is true. */
  get current(): Item | undefined {
    return this.batch[this.index];
  }

  get needsFill(): boolean {
    return this.index >= this.batch.length && !this.ended;
  }

  advance(): void {
    this.index++;
  }

  /** Reads on where that is needed, and gives the current record. */
  async fill(): Promise<Item | undefined> {
    while (this.needsFill) {
      const next = await this.batches.next();
      this.ended = next.done === true;
      this.batch = next.done ? [] : next.value;
      this.index = 0;
    }
    return this.current;
  }

  async close(): Promise<void> {
    await this.batches.return(undefined);
  }
}

/** The ids that place an update in its stream. */
export interface UpdateIds {
  readonly firstUpdateId: number;
  readonly lastUpdateId: number;
  /** The last id of the update before. A stream that gives it follows the futures rule; any other, the spot rule. */
  readonly previousUpdateId?: number | undefined;
}

export interface DepthHandlers<Update> {
  /** Called once for each update that belongs on the book, in order. */
  apply(update: Update): void;
  /** Updates after `lastUpdateId` were lost. The book is wrong until the next snapshot. */
  gap(lastUpdateId: number, next: Update): void;
}

/**
 * Keeps a book in step from one snapshot and a stream of updates. Updates wait until there is a snapshot, those that
 * it already holds are dropped, and the rest must follow one another without a gap.
 */
export class DepthSync<Update extends UpdateIds> {
  private waiting: Update[] = [];
  private position: number | null = null;
  private atSnapshot = false;

  /** Beyond `maxWaiting` the oldest updates go. A snapshot that needed them then shows as a gap. */
  constructor(
    private readonly handlers: DepthHandlers<Update>,
    private readonly maxWaiting = 10_000,
  ) {}

  /** The id that the book has reached, or null while it needs a snapshot. */
  get lastUpdateId(): number | null {
    return this.position;
  }

  /** Call this once the book holds the snapshot. Applies the updates that waited for it. */
  snapshot(lastUpdateId: number): void {
    const { waiting } = this;
    this.waiting = [];
    this.position = lastUpdateId;
    this.atSnapshot = true;
    for (const update of waiting) this.update(update);
  }

  update(update: Update): void {
    const { position } = this;
    if (position === null) return this.hold(update);
    if (this.isOld(update, position)) return;
    if (!this.follows(update, position)) {
      this.position = null;
      this.hold(update);
      return this.handlers.gap(position, update);
    }
    this.position = update.lastUpdateId;
    this.atSnapshot = false;
    this.handlers.apply(update);
  }

  /** Forgets the stream, as after a lost connection or a wrong checksum. */
  reset(): void {
    this.waiting = [];
    this.position = null;
  }

  private hold(update: Update): void {
    if (this.waiting.push(update) > this.maxWaiting) this.waiting.shift();
  }

  private isOld({ lastUpdateId, previousUpdateId }: Update, position: number): boolean {
    // A futures stream keeps the update that ends at the snapshot: the next one names it as its predecessor.
    return this.atSnapshot && previousUpdateId !== undefined ? lastUpdateId < position : lastUpdateId <= position;
  }

  private follows({ firstUpdateId, previousUpdateId }: Update, position: number): boolean {
    if (previousUpdateId === undefined) return firstUpdateId <= position + 1;
    return previousUpdateId === position || (this.atSnapshot && firstUpdateId <= position);
  }
}

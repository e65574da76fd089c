const MAX_NAMES = 12;

export function listNames(names: Iterable<string>): string {
  const all = [...names];
  return all.slice(0, MAX_NAMES).join(', ') + (all.length > MAX_NAMES ? ' and more' : '');
}

/** Whether a name is the one asked for. Case and an exchange's suffix may be left out: 300918 finds 300918.SZ. */
export function isInstrument(name: string, wanted: string): boolean {
  return name === wanted || [name, name.split('.')[0]].some((form) => form?.toLowerCase() === wanted.toLowerCase());
}

/** Picks one instrument's rows. A book made from two instruments would be nonsense, so a second one is refused. */
export class InstrumentFilter {
  private chosen: string | undefined;
  private readonly others = new Set<string>();

  constructor(private readonly wanted: string | undefined) {}

  /** A row that names no instrument is taken. */
  accepts(name: string, place: { error(cause: string): Error }): boolean {
    if (name === this.chosen || name === '') return true;
    if (this.wanted !== undefined && !isInstrument(name, this.wanted)) {
      if (this.others.size <= MAX_NAMES) this.others.add(name);
      return false;
    }
    if (this.chosen !== undefined) {
      throw place.error(`the recording holds both ${this.chosen} and ${name}. Choose one with --instrument.`);
    }
    this.chosen = name;
    return true;
  }

  /** Call this after the last row. */
  checkFound(): void {
    if (this.chosen !== undefined || this.others.size === 0) return;
    throw new Error(`The recording has no ${this.wanted}. It holds ${listNames(this.others)}.`);
  }
}

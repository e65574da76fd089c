import { readDecimal, shift } from '../format/figures.js';

/** What a form holds. A field that is empty or absent reads as null. */
export class Values {
  private readonly data: FormData;

  constructor(form: HTMLFormElement) {
    this.data = new FormData(form);
  }

  text(name: string): string {
    return String(this.data.get(name) ?? '').trim();
  }

  optionalText(name: string): string | null {
    return this.text(name) || null;
  }

  list(name: string): string[] {
    return this.data.getAll(name).map(String);
  }

  decimal(name: string): string {
    return readDecimal(this.text(name), name);
  }

  optionalDecimal(name: string): string | null {
    return this.text(name) ? this.decimal(name) : null;
  }

  /** Typed as a percentage. */
  fraction(name: string): string | null {
    return this.text(name) ? shift(this.decimal(name), -2) : null;
  }
}

/** `crypto.randomUUID` is missing on a page that is served over plain HTTP from another machine. */
export function newIdempotencyKey(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(12)), (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/** Text that is no id becomes this, which names nothing, so that it gets the same answer as any unknown id. */
const NO_ID = -1;

/** The id of an order, a trade or a movement. */
export function longIdOf(text: string): number {
  return /^(0|[1-9]\d{0,14})$/.test(text) ? Number(text) : NO_ID;
}

/** The id of anything else: PostgreSQL keeps those as 32-bit integers. */
export function idOf(text: string): number {
  return text.length > 9 ? NO_ID : longIdOf(text);
}

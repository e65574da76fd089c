/** Messages on their way to the market, by time of arrival and then in the order sent. */
export class Inbox {
  /** The next to arrive is last. */
  private messages: { arrivalMs: number; deliver(): void }[] = [];

  /** `messages` must be in order of arrival, and the first to be sent. */
  load(messages: Inbox['messages']): void {
    this.messages = messages.toReversed();
  }

  send(arrivalMs: number, deliver: () => void): void {
    const index = this.messages.findLastIndex((message) => message.arrivalMs > arrivalMs) + 1;
    this.messages.splice(index, 0, { arrivalMs, deliver });
  }

  get nextArrivalMs(): number {
    return this.messages.at(-1)?.arrivalMs ?? Infinity;
  }

  deliverNext(): void {
    this.messages.pop()?.deliver();
  }
}

/** Evenly spaced samples of a run of unknown length: whenever it is full, it drops every other one. */
export class Series<Sample> {
  private samples: Sample[] = [];
  private stride = 1;
  private offered = 0;

  constructor(private readonly capacity: number) {}

  /** `take` is called only when the sample is wanted. */
  offer(take: () => Sample | undefined): void {
    const sample = this.offered++ % this.stride === 0 ? take() : undefined;
    if (sample === undefined || this.samples.push(sample) < this.capacity) return;
    this.samples = this.samples.filter((_, index) => index % 2 === 0);
    this.stride *= 2;
  }

  endingWith(last: Sample | undefined): Sample[] {
    return last === undefined ? this.samples : [...this.samples, last];
  }
}

const rememberedMax = 20_000;

/** Tells a message that a stream holds twice, as far back as a publisher's repeat can lie. */
export class Repeats {
  private readonly sequences = new Map<string, number>();

  /** The same message may be asked about again. */
  isRepeat(id: string, sequence: number): boolean {
    const first = this.sequences.get(id);
    if (first !== undefined) return first < sequence;
    this.sequences.set(id, sequence);
    if (this.sequences.size > rememberedMax) this.sequences.delete(this.sequences.keys().next().value ?? '');
    return false;
  }
}

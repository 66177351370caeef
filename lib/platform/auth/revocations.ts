/**
 * A token names the grounds on which it was issued: its user, profile and key, each at one revision.
 * The security service tells every service which grounds have gone.
 */
export class Revocations {
  /** Grows with each change, so that whoever keeps a token knows to ask for a new one. */
  epoch = 0;
  private revoked: ReadonlySet<string> = new Set();
  private readonly listeners = new Set<() => void>();

  covers(grounds: readonly string[]): boolean {
    return this.revoked.size > 0 && grounds.some((ground) => this.revoked.has(ground));
  }

  replace(revoked: readonly string[]): void {
    const hasNews = revoked.some((ground) => !this.revoked.has(ground));
    this.revoked = new Set(revoked);
    if (!hasNews) return;
    this.epoch++;
    for (const listener of [...this.listeners]) listener();
  }

  /** Returns how to stop listening. */
  listen(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }
}

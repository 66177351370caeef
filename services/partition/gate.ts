/** Holds waiters until it is next opened. Costs nothing while nobody waits. */
export class Gate {
  private waiting: { promise: Promise<void>; open: () => void } | undefined;

  /** Resolves at the next `open`, or when `signal` is aborted. */
  wait(signal?: AbortSignal): Promise<void> {
    if (!this.waiting) {
      let open = (): void => undefined;
      const promise = new Promise<void>((resolve) => {
        open = resolve;
      });
      this.waiting = { promise, open };
    }

    const { promise } = this.waiting;
    if (!signal) return promise;
    return new Promise((resolve) => {
      const done = (): void => {
        signal.removeEventListener('abort', done);
        resolve();
      };
      signal.addEventListener('abort', done);
      if (signal.aborted) done();
      void promise.then(done);
    });
  }

  open(): void {
    this.waiting?.open();
    this.waiting = undefined;
  }
}

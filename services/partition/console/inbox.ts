import { Gate } from '../gate.ts';

/** Beyond this the oldest text is dropped. */
const textsMax = 100;

/** What operators have sent to a run with MSG, until a program reads it. */
export class Inbox {
  private readonly texts: string[] = [];
  private readonly arrival = new Gate();

  add(text: string): void {
    if (this.texts.push(text) > textsMax) this.texts.shift();
    this.arrival.open();
  }

  takeOne(): string | undefined {
    return this.texts.shift();
  }

  take(): string[] {
    return this.texts.splice(0);
  }

  /** Resolves when there is a text, or `signal` is aborted. */
  async filled(signal: AbortSignal): Promise<void> {
    while (this.texts.length === 0 && !signal.aborted) await this.arrival.wait(signal);
  }
}

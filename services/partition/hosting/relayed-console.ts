// A job host's line to the console. Messages go through the partition, and prompts go straight to the console service.
import type { Answer, ConsoleLine, ConsoleLink, JobConsole } from '../console/link.ts';
import { Gate } from '../gate.ts';
import type { FromHost } from './protocol.ts';

const unstoredLinesMax = 2000;

export class RelayedConsole implements JobConsole {
  private readonly prompts: ConsoleLink;
  private readonly send: (message: FromHost) => void;
  private readonly progress = new Gate();
  private writtenCount = 0;
  private storedCount = 0;

  constructor(prompts: ConsoleLink, send: (message: FromHost) => void) {
    this.prompts = prompts;
    this.send = send;
  }

  get full(): boolean {
    return this.writtenCount - this.storedCount >= unstoredLinesMax;
  }

  write(line: ConsoleLine): void {
    this.writtenCount++;
    this.send({ kind: 'say', line });
    // Asking in good time keeps a host that has run many quiet jobs from looking full.
    if (this.writtenCount % (unstoredLinesMax / 2) === 0)
      this.send({ kind: 'await-stored', count: this.writtenCount });
  }

  async stored(signal?: AbortSignal): Promise<void> {
    const count = this.writtenCount;
    if (this.storedCount < count) this.send({ kind: 'await-stored', count });
    while (this.storedCount < count && !signal?.aborted) await this.progress.wait(signal);
  }

  async ask(
    line: ConsoleLine,
    signal: AbortSignal,
    onOpen: (replyId: number) => void,
  ): Promise<Answer | undefined> {
    await this.stored(signal);
    return this.prompts.ask(line, signal, onOpen);
  }

  onStored(count: number): void {
    this.storedCount = Math.max(this.storedCount, count);
    this.progress.open();
  }
}

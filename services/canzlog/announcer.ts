import { randomUUID } from 'node:crypto';
import { type ConsoleServiceService, Draft } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import type { Level } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import type { Log } from '../../lib/platform/log.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';

const waitingMax = 1000;

/** Canzlog's own console messages. They wait while the console is away, and are in the service's log meanwhile. */
export class Announcer {
  private readonly console: Client<typeof ConsoleServiceService>;
  private readonly log: Log;
  private readonly waiting: Draft[] = [];
  private isSending = false;

  constructor(console: Client<typeof ConsoleServiceService>, log: Log) {
    this.console = console;
    this.log = log;
  }

  say(text: string, level: Level, recipient = ''): void {
    this.log.info(text);
    if (this.waiting.length < waitingMax)
      this.waiting.push(
        Draft.create({ id: randomUUID(), partition: 'CZ', replyId: 15, lines: [text], level, recipient }),
      );
    void this.send();
  }

  async send(): Promise<void> {
    if (this.isSending || this.waiting.length === 0) return;
    this.isSending = true;
    const drafts = [...this.waiting];
    const isSent = await this.console.write({ drafts }, { outageMsMax: 0 }).catch(() => undefined);
    this.isSending = false;
    if (!isSent) return;
    this.waiting.splice(0, drafts.length);
    await this.send();
  }
}

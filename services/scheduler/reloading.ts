import { randomUUID } from 'node:crypto';
import { messageOf } from '../../lib/platform/refusal.ts';
import { draftOf, type Recipients } from './events/notices.ts';
import type { EngineParts } from './initiation/engine.ts';
import { messages } from './messages.ts';

const markName = 'calendars';
const keysPerWake = 500;

/** Keeps the scheduler in step with the site file. */
export class Reloader {
  private readonly parts: EngineParts;
  private readonly console: Recipients['console'];
  private pending = true;

  constructor(parts: EngineParts, console: Recipients['console']) {
    this.parts = parts;
    this.console = console;
  }

  /** Reads the file if it has changed, and tells the operator how that went. Costs one `stat` if it has not. */
  readonly look = (): void => {
    try {
      if (!this.parts.siteFile.reload()) return;
      this.pending = true;
      this.tell('INFORMATION', [messages.reloaded]);
    } catch (error) {
      this.tell('ACTION', messages.notReloaded(messageOf(error)));
    }
  };

  /** Also has every request work out its next slot again, if the calendars are not those that were last stored. */
  async keepUp(): Promise<void> {
    const { requests, siteFile } = this.parts;
    this.look();
    if (!this.pending) return;

    const definitions = siteFile.current;
    if ((await requests.mark(markName)) !== definitions.calendarsVersion) {
      for (let keys = await requests.keys('', '', keysPerWake); keys.length > 0; ) {
        await requests.wake(keys);
        keys = await requests.keys('', keys.at(-1) ?? '', keysPerWake);
      }
    }
    await requests.wake([], { name: markName, value: definitions.calendarsVersion });
    this.pending = siteFile.current.settings !== definitions.settings;
  }

  private tell(level: 'INFORMATION' | 'ACTION', lines: string[]): void {
    const { log, clock } = this.parts;
    log[level === 'ACTION' ? 'error' : 'info'](lines.join('\n'));
    const draft = draftOf(randomUUID(), { kind: 'console', user: '', at: clock.now(), level, lines });
    this.console
      .write({ drafts: [draft] })
      .catch((error: unknown) => log.warn({ cause: messageOf(error) }, 'the console was not told'));
  }
}

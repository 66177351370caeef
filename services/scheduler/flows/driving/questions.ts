/** Keeps a prompt open on the console for each task that waits for a yes or no. */
import { createHash } from 'node:crypto';
import { Draft } from '../../../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { isRefusal } from '../../../../lib/platform/refusal.ts';
import { backoffMs, pause } from '../../../../lib/platform/waiting.ts';
import type { Fact } from '../engine/advance.ts';
import type { Run } from '../engine/run.ts';
import { waitId } from '../engine/units.ts';
import { flowMessages } from '../messages.ts';
import type { FlowParts } from '../parts.ts';

/** A wait's id can be too long for a draft's. */
export const draftIdOf = (wait: string): string =>
  `ask:${createHash('sha256').update(wait).digest('base64url')}`;

export class Questions {
  private readonly console: FlowParts['console'];
  private readonly signal: AbortSignal;
  private readonly onReply: (id: number, reply: Fact) => Promise<void>;
  private readonly open = new Set<string>();

  /** The prompts stay open when the signal is aborted, and the next replica that drives the runs joins them. */
  constructor(console: FlowParts['console'], signal: AbortSignal, onReply: Questions['onReply']) {
    this.console = console;
    this.signal = signal;
    this.onReply = onReply;
  }

  /** Does nothing if the unit's question is open already. */
  ask(run: Run, key: string): void {
    const wait = waitId(run, key);
    if (this.open.has(wait)) return;
    const { id, owner } = run.head;
    const lines = flowMessages.question(run.head, run.unit(key).awaits ?? '');
    const draft = Draft.create({
      id: draftIdOf(wait),
      partition: 'VS',
      replyId: 15,
      lines,
      recipient: owner,
    });
    this.open.add(wait);
    void this.replyTo(draft)
      .then((answer) => answer && this.onReply(id, { kind: 'reply', key, wait, ...answer }))
      .finally(() => this.open.delete(wait));
  }

  /** Undefined if the prompt is withdrawn. */
  private async replyTo(draft: Draft): Promise<{ reply: string; actor: string } | undefined> {
    const { signal } = this;
    for (let failures = 0; !signal.aborted; await pause(backoffMs(failures++), signal)) {
      try {
        for await (const { reply, operator } of this.console.ask({ draft }, { signal }))
          if (reply !== undefined) return { reply, actor: operator };
      } catch (error) {
        if (isRefusal(error, 'ABORTED')) return undefined;
      }
    }
    return undefined;
  }
}

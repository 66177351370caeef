// The questions that one run puts to the operator.
import { isRefusal, messageOf } from '../../../lib/platform/refusal.ts';
import { pause } from '../../../lib/platform/waiting.ts';
import type { Answer } from '../console-link.ts';
import { messages } from '../messages.ts';
import { interruption, type Run } from './run.ts';

const openPromptsMax = 8;

export interface Question {
  lines: string[];
  /** Completes "waiting for an operator to": `answer its PAUSE`. */
  purpose: string;
  /** Completes "waiting for the console service to show": `its PAUSE`. */
  subject: string;
  /** Gives up waiting. */
  signal?: AbortSignal;
  waitMs?: number;
}

/**
 * The console withdraws a run's prompts only all at once and for good. So one that the run
 * gives up on stays open until it is answered, to no effect, or the run ends.
 */
export class Prompts {
  private readonly run: Run;
  private readonly open = new Set<AbortController>();

  constructor(run: Run) {
    this.run = run;
  }

  get full(): boolean {
    return this.open.size >= openPromptsMax;
  }

  /** Undefined when the run was stopped, or gave up. */
  async ask({ lines, purpose, subject, signal, waitMs }: Question): Promise<Answer | undefined> {
    const { run } = this;
    if (run.stopped || waitMs === 0 || this.full) return undefined;

    let wanted = true;
    const waiting = new AbortController();
    const giveUp = (): void => waiting.abort();
    for (const cause of [run.signal, signal])
      cause?.addEventListener('abort', giveUp, { signal: waiting.signal });

    run.reporter.setActivity({ text: `waiting for the console service to show ${subject}` });
    run.report.said(lines, run.surroundings.clock.stamp());
    const asked = this.keepOpen(lines, (replyId) => {
      if (!wanted) return;
      run.reporter.setActivity({ text: `waiting for an operator to ${purpose}`, replyId });
      run.reporter.flush();
    });

    const patience =
      waitMs === undefined
        ? new Promise((resolve) => waiting.signal.addEventListener('abort', resolve))
        : pause(waitMs, waiting.signal);
    const answer = await Promise.race([asked, patience.then(() => undefined)]);
    wanted = false;
    giveUp();
    if (answer === undefined) void asked.then((late) => late && run.say([messages.replyTooLate()]));
    return answer;
  }

  close(): void {
    for (const prompt of this.open) prompt.abort();
  }

  private async keepOpen(lines: string[], onOpen: (replyId: number) => void): Promise<Answer | undefined> {
    const { run } = this;
    const prompt = new AbortController();
    this.open.add(prompt);
    try {
      return await run.surroundings.console.ask(run.consoleLine(lines), prompt.signal, onOpen);
    } catch (error) {
      if (!isRefusal(error, 'ABORTED')) run.surroundings.log.error({ err: error }, 'prompt refused');
      run.stop(interruption(`the console refused its prompt: ${messageOf(error)}`));
      return undefined;
    } finally {
      this.open.delete(prompt);
    }
  }
}

// The questions that one run puts to the operator.
import { isRefusal, messageOf } from '../../../lib/platform/refusal.ts';
import { pause } from '../../../lib/platform/waiting.ts';
import { interruption, type RunWith } from '../job/run.ts';
import type { Answer } from './link.ts';

type RunParts = RunWith<
  'secrets' | 'reporter' | 'report' | 'stopped' | 'signal' | 'stop' | 'setPaused' | 'consoleLine',
  'console' | 'clock' | 'log'
>;

const openPromptsMax = 8;

export interface Question {
  lines: string[];
  /** Completes "waiting for an operator to": `answer its PAUSE`. */
  purpose: string;
  /** Completes "waiting for the console service to show": `its PAUSE`. */
  subject: string;
  /** The same for each asking of a question that comes again after a wrong reply, so that an action answers it once. */
  questionId?: string;
  /** Gives up waiting. */
  signal?: AbortSignal;
  waitMs?: number;
}

/** A prompt that the run gives up on is withdrawn from the console. */
export class Prompts {
  private readonly run: RunParts;
  private readonly open = new Set<AbortController>();

  constructor(run: RunParts) {
    this.run = run;
  }

  get full(): boolean {
    return this.open.size >= openPromptsMax;
  }

  /** Undefined when the run was stopped, or gave up. */
  async ask({ lines, purpose, subject, questionId, signal, waitMs }: Question): Promise<Answer | undefined> {
    const { run } = this;
    if (run.stopped || signal?.aborted || waitMs === 0 || this.full) return undefined;

    const waiting = new AbortController();
    const giveUp = (): void => waiting.abort();
    for (const cause of [run.signal, signal])
      cause?.addEventListener('abort', giveUp, { signal: waiting.signal });
    if (waitMs !== undefined) void pause(waitMs, waiting.signal).then(giveUp);

    run.reporter.setActivity({ text: `waiting for the console service to show ${subject}` });
    const line = { ...run.consoleLine(lines), questionId };
    run.report.said(line.lines, run.runtime.clock.stamp());
    this.open.add(waiting);
    try {
      const answer = await run.runtime.console.ask(line, waiting.signal, (replyId) => {
        if (waiting.signal.aborted) return;
        run.reporter.setActivity({ text: `waiting for an operator to ${purpose}`, replyId });
        run.reporter.flush();
      });
      if (answer?.secret) run.secrets.push(answer.reply);
      return answer;
    } catch (error) {
      if (!isRefusal(error, 'ABORTED')) run.runtime.log.error({ err: error }, 'prompt refused');
      run.stop(interruption(`the console refused its prompt: ${messageOf(error)}`));
      return undefined;
    } finally {
      this.open.delete(waiting);
      giveUp();
    }
  }

  /** For a question at which the whole job stands still. A shutdown gives it little time. */
  async pauseFor(question: Question): Promise<Answer | undefined> {
    this.run.setPaused(true);
    const answer = await this.ask(question);
    this.run.setPaused(false);
    return answer;
  }

  close(): void {
    for (const prompt of this.open) prompt.abort();
  }
}

// The job waits for the operator: at a `// PAUSE`, or for the correction of an invalid statement.
import { randomUUID } from 'node:crypto';
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import type { Enter, Entered, Notice } from '../../../lib/jcl/index.ts';
import { cancellation, type Failure, type RunWith } from '../job/run.ts';
import { messages } from '../messages.ts';
import type { Answer } from './link.ts';
import type { Prompts } from './prompts.ts';

type RunParts = RunWith<'job' | 'stopped' | 'say' | 'print' | 'announce', 'site'>;

const repliesToGoOn = new Set(['', 'GO', 'IGNORE', 'CONTINUE', 'END']);

/** Each method resolves to undefined when the job may go on. */
export class Dialogue {
  private readonly run: RunParts;
  private readonly prompts: Prompts;

  constructor(run: RunParts, prompts: Prompts) {
    this.run = run;
    this.prompts = prompts;
  }

  async pause(lines: string[], enter: Enter): Promise<Failure | undefined> {
    const { run } = this;
    const questionId = randomUUID();
    for (;;) {
      const answer = await this.prompts.pauseFor({
        lines,
        purpose: 'answer its PAUSE',
        subject: 'its PAUSE',
        questionId,
      });
      if (answer === undefined)
        return run.stopped ?? cancellation('EXCEEDED LIMIT', 'too many of its prompts are open; answer them');

      const reply = answer.reply.trim().toUpperCase();
      if (reply === 'CANCEL')
        return cancellation('OPERATOR REPLY', `cancelled by ${answer.operator} at a PAUSE`);
      if (repliesToGoOn.has(reply)) {
        run.print([messages.resumed(answer.operator)]);
        return undefined;
      }

      const entered = await this.enter(answer, enter);
      if (entered.kind === 'moved') return undefined;
      if (entered.kind === 'invalid')
        run.announce([messages.replyNotUnderstood(), entered.fault.message], Level.WARNING);
    }
  }

  async pauseOnAbend(): Promise<void> {
    const lines = [messages.pausedOnAbend(this.run.job.name)];
    await this.prompts.pauseFor({ lines, purpose: 'let it go on after its abend', subject: 'its abend' });
  }

  async correct(
    { cards, fault, place }: Extract<Notice, { kind: 'invalid' }>,
    enter: Enter,
  ): Promise<Failure | undefined> {
    const { run } = this;
    const waitMs = run.runtime.site.correctionWaitMs;
    const reason = `${place}: ${fault.message}`;
    let lines = messages.invalidStatement(fault.field, reason);
    let corrected = false;
    const questionId = randomUUID();
    run.say(cards);

    for (;;) {
      run.print(lines);
      const purpose = corrected ? `let it go on after ${place}` : `correct ${place}`;
      const answer = await this.prompts.pauseFor({
        lines,
        purpose,
        subject: 'its invalid statement',
        questionId,
        waitMs,
      });
      if (answer === undefined) {
        return (
          run.stopped ??
          (corrected ? undefined : cancellation('INVALID STATEMENT', `nobody corrected ${reason}`))
        );
      }

      const reply = answer.reply.trim().toUpperCase();
      if (reply === 'CANCEL')
        return cancellation('OPERATOR REPLY', `cancelled by ${answer.operator} at ${reason}`);
      if (repliesToGoOn.has(reply)) {
        run.print([corrected ? messages.resumed(answer.operator) : messages.passedOver(answer.operator)]);
        return undefined;
      }

      const entered = await this.enter(answer, enter);
      if (entered.kind === 'moved' || entered.kind === 'ran') return undefined;
      corrected = entered.kind === 'set';
      lines =
        entered.kind === 'invalid'
          ? messages.invalidStatement(entered.fault.field, entered.fault.message)
          : [messages.readyForStatements()];
    }
  }

  private enter({ reply, operator }: Answer, enter: Enter): Promise<Entered> {
    this.run.print([messages.enteredBy(operator)]);
    return enter(reply.trim());
  }
}

// `// PAUSE`: the job waits until an operator answers.
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { messages } from '../messages.ts';
import { cancellation, type Failure, type Run } from './run.ts';

const repliesToGoOn = new Set(['', 'GO', 'IGNORE', 'CONTINUE', 'END']);

/** Resolves to undefined when the job may go on. */
export async function waitForOperator(run: Run, cards: string[]): Promise<Failure | undefined> {
  const { reporter } = run;
  const onOpen = (replyId: number): void => {
    reporter.setActivity({ text: 'waiting for an operator to answer its PAUSE', replyId });
    reporter.flush();
  };

  run.setPaused(true);
  try {
    while (!run.stopped) {
      reporter.setActivity({ text: 'waiting for the console service to show its PAUSE' });
      const answer = await run.surroundings.console.ask(run.consoleLine(cards), run.signal, onOpen);
      if (answer === undefined) break;

      const reply = answer.reply.trim().toUpperCase();
      if (reply === 'CANCEL')
        return cancellation('OPERATOR REPLY', `cancelled by ${answer.operator} at a PAUSE`);
      if (repliesToGoOn.has(reply)) {
        run.print([messages.resumed(answer.operator)]);
        return undefined;
      }
      run.say([messages.replyNotUnderstood()], Level.WARNING);
    }
    return run.stopped;
  } finally {
    run.setPaused(false);
  }
}

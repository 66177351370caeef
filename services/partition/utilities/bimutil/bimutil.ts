// BIMUTIL: the editor's commands in batch, with the rights of the job's user.
import { randomUUID } from 'node:crypto';
import { Input, ReturnCode } from '../../../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { statusOf } from '../../../../lib/displays/editor-screens.ts';
import { hasTextAfter, isTerminator, verbOf } from '../../../../lib/editing/operands.ts';
import { textAfter } from '../../../../lib/editing/program.ts';
import { asUser } from '../../library/context.ts';
import { faultText } from '../faults.ts';
import type { UtilityStep } from '../step.ts';
import { tapeCommands } from './tapes.ts';

const commandBytesMax = 3 * 1024 * 1024;

/** The terminal is the step's own, and is gone afterwards even if the job is cancelled. */
async function enter(step: UtilityStep, cards: string[]): Promise<number> {
  const commands = cards.join('\n');
  if (commands.trim() === '') return 0;
  if (Buffer.byteLength(commands) > commandBytesMax)
    return step.print(['The commands are over 3 MiB. Put them in several steps.']).then(() => 12);

  const requestId = randomUUID();
  const input = Input.create({ requestId, terminal: `JOB-${requestId.slice(0, 8)}`, commands });
  const { returnCode, screen, output } = await step.runtime.services.sessions.enter(
    { input, echo: true, signOff: true },
    { ...(await asUser(step)), deadlineMs: Number.POSITIVE_INFINITY },
  );
  await step.print(
    returnCode === ReturnCode.OK ? output : [...output, `${ReturnCode[returnCode]} ${screen?.message}`],
  );
  return statusOf(returnCode);
}

/** The first command that fails ends the step. */
export async function bimutil(step: UtilityStep): Promise<number> {
  const cards = [...step.input].map((card) => card.replace(/^(.{72})\d{8}$/, '$1').trimEnd());
  let [start, inText] = [0, false];
  try {
    for (let index = 0; index < cards.length; index++) {
      const card = cards[index] ?? '';
      const { verb, rest } = verbOf(card);
      const command = !inText && tapeCommands.get(verb);
      inText = inText ? !isTerminator(card) : hasTextAfter(card);
      if (!command) continue;

      // Blank lines keep the editor's line numbers those of the step.
      const before = await enter(step, cards.slice(0, index).fill('', 0, start));
      if (before > 0) return before;
      const selections = verb.endsWith('G') ? [] : textAfter(cards, index);
      await step.print([card, ...selections].map((each) => `> ${each}`));
      const code = await command(step, rest, selections);
      if (code > 0) return code;
      index += verb.endsWith('G') ? 0 : selections.length + 1;
      start = index + 1;
    }
    return await enter(step, [...cards].fill('', 0, start));
  } catch (error) {
    await step.print([faultText(error)]);
    return 8;
  }
}

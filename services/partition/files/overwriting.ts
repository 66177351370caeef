// Asks the operator before an unexpired file is destroyed.
import { randomUUID } from 'node:crypto';
import { type Conflict, ConflictKind } from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import type { Prompts } from '../console/prompts.ts';
import { cancellation, type RunWith, StepStopped } from '../job/run.ts';
import { enterCommand } from '../job/service-calls.ts';
import { messages } from '../messages.ts';

type RunParts = RunWith<'masked' | 'stopped' | 'signal' | 'stop' | 'token' | 'print', 'site' | 'services'>;

/** Returns the ids of the files that may go. Any other reply than the three asks again. */
export async function confirmScratch(
  run: RunParts,
  prompts: Prompts,
  name: string,
  conflicts: readonly Conflict[],
): Promise<string[]> {
  const scratch: string[] = [];
  for (const { kind, dataSet } of conflicts) {
    const questionId = randomUUID();
    while (dataSet && !scratch.includes(dataSet.fileId)) {
      const lines = messages.fileInTheWay(kind === ConflictKind.EQUAL_FILE, name, dataSet);
      run.print(lines);
      const answer = await prompts.pauseFor({
        lines,
        purpose: `let ${name} replace ${dataSet.fileId}`,
        questionId,
        subject: `the prompt for ${name}`,
      });

      const reply = answer?.reply.trim().toUpperCase() ?? '';
      if (!answer || ['', 'CANCEL', 'CANCELV'].includes(reply)) {
        const remedy = `${dataSet.fileId} is as it was; give it a retention of 0 days, or DISP=OLD, to replace it unasked`;
        throw new StepStopped(
          cancellation(
            'OPERATOR REPLY',
            `${answer?.operator ?? 'the operator'} did not let ${name} be stored; ${remedy}`,
          ),
        );
      }
      if (reply === 'DSPLYV') await enterCommand(run, `LVTOC ${dataSet.volume}`);
      if (reply !== 'DELETE') continue;

      run.print([messages.fileGivenUp(dataSet, answer.operator)]);
      scratch.push(dataSet.fileId);
    }
  }
  return scratch;
}

import { Refusal } from '../../../lib/platform/refusal.ts';
import type { UtilityStep } from './step.ts';

/** DTRIATTN: enters its PARM at the console, and prints the answer. */
export async function attention(step: UtilityStep): Promise<number> {
  const text = step.parm?.trim();
  if (!text) {
    await step.print(["DTRIATTN has no command. Write // EXEC DTRIATTN,PARM='command'."]);
    return 8;
  }

  try {
    const { lines, returnCode } = await step.command(text);
    await step.print(lines);
    return returnCode;
  } catch (error) {
    if (!(error instanceof Refusal) || step.signal.aborted) throw error;
    await step.print([error.message]);
    return error.code === 'UNAVAILABLE' ? 16 : 8;
  }
}

// The utilities that enter one console command, print its answer, and end with its return code.

import { Refusal } from '../../../lib/platform/refusal.ts';
import { volumeOfUnit } from '../files/labels.ts';
import { faultText } from './faults.ts';
import type { UtilityStep } from './step.ts';

async function relay(step: UtilityStep, command: string): Promise<number> {
  const { lines, returnCode } = await step.command(command);
  await step.print(lines);
  return returnCode;
}

async function fail(step: UtilityStep, text: string, returnCode = 8): Promise<number> {
  await step.print([text]);
  return returnCode;
}

/** DTRIATTN: the command is its PARM. */
export async function attention(step: UtilityStep): Promise<number> {
  const command = step.parm?.trim();
  if (!command) return fail(step, "DTRIATTN has no command. Write // EXEC DTRIATTN,PARM='command'.");

  try {
    return await relay(step, command);
  } catch (error) {
    if (!(error instanceof Refusal) || step.signal.aborted) throw error;
    return fail(step, error.message, error.code === 'UNAVAILABLE' ? 16 : 8);
  }
}

/** EREP: prints the recorder file, or with a PARM the errors of one device. */
export async function erep(step: UtilityStep): Promise<number> {
  if ([...step.input].some((line) => !/^\s*(OPTION\s+EDIT\s*)?$/i.test(line)))
    return fail(
      step,
      "EREP takes no OPTION cards but OPTION EDIT. Leave them out; PARM='cuu' selects one device.",
    );

  try {
    return await relay(step, `EREP ${step.parm ?? ''}`.trim());
  } catch (error) {
    return fail(step, faultText(error));
  }
}

/** LVTOC: lists the files of the volume on SYS004. */
export async function listVtoc(step: UtilityStep): Promise<number> {
  try {
    const volume = await volumeOfUnit(step.state, 'SYS004', step.files.volumes);
    if (volume) return await relay(step, `LVTOC ${volume}`);
  } catch (error) {
    return fail(step, faultText(error));
  }
  return fail(step, 'LVTOC has no volume. Write // ASSGN SYS004,DISK,VOL=serial,SHR.');
}

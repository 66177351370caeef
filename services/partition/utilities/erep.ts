import { faultText } from './faults.ts';
import type { UtilityStep } from './step.ts';

/** EREP: prints the recorder file, or with a PARM the errors of one device. */
export async function erep(step: UtilityStep): Promise<number> {
  if ([...step.input].some((line) => !/^\s*(OPTION\s+EDIT\s*)?$/i.test(line))) {
    await step.print([
      "EREP takes no OPTION cards but OPTION EDIT. Leave them out; PARM='cuu' selects one device.",
    ]);
    return 8;
  }

  try {
    const { lines, returnCode } = await step.command(`EREP ${step.parm ?? ''}`.trim());
    await step.print(lines);
    return returnCode;
  } catch (error) {
    await step.print([faultText(error)]);
    return 8;
  }
}

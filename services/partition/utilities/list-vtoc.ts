import { volumeOfUnit } from '../files/labels.ts';
import { faultText } from './faults.ts';
import type { UtilityStep } from './step.ts';

/** LVTOC: prints the console's display of the volume on SYS004. */
export async function listVtoc(step: UtilityStep): Promise<number> {
  try {
    const volume = await volumeOfUnit(step.state, 'SYS004', step.files.volumes);
    const { lines, returnCode } = volume
      ? await step.command(`LVTOC ${volume}`)
      : { lines: ['LVTOC has no volume. Write // ASSGN SYS004,DISK,VOL=serial,SHR.'], returnCode: 8 };
    await step.print(lines);
    return returnCode;
  } catch (error) {
    await step.print([faultText(error)]);
    return 8;
  }
}

// FCOPY: dumps a disk file to tape, and restores it.
import { Output } from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { RecordError } from '../../../lib/records/format.ts';
import { fileIdLengthMax } from '../../../lib/records/tape/index.ts';
import { labelInForce, volumeOfUnit } from '../files/labels.ts';
import { faultText } from './faults.ts';
import type { UtilityStep } from './step.ts';
import { readWhole, writeWhole } from './whole-files.ts';

async function copy(step: UtilityStep, cards: string[]): Promise<void> {
  const { files, state } = step;
  const text = cards
    .map((card) => card.slice(0, 71).trim())
    .join(' ')
    .trim()
    .toUpperCase();
  const [, verb, fileId, rest] = /^(DUMP|RESTORE)\s+FILE='([^']+)'\s*(.*)$/.exec(text) ?? [];
  if (!fileId || rest)
    throw new RecordError(
      `FCOPY does not support "${(rest || text).slice(0, 40)}": write one DUMP FILE='id' or RESTORE FILE='id'`,
    );

  const name = verb === 'DUMP' ? 'UOUT' : 'UIN';
  const label = labelInForce(state, name);
  if (label?.kind !== 'tape-label')
    throw new RecordError(`${verb} has no tape: add // TLBL ${name},,,serial`);
  const onTape = await files.tapes.locate(state, {
    ...label,
    fileId: label.fileId ?? fileId.slice(-fileIdLengthMax),
  });
  const volume = (await volumeOfUnit(state, 'SYS004', files.volumes)) ?? '';
  const onDisk = { name: 'SYS004', disposition: undefined, output: Output.create({ fileId, volume }) };

  if (verb === 'DUMP') await writeWhole(step, onTape, await readWhole(step, onDisk));
  else if (onTape.tape) await writeWhole(step, onDisk, await readWhole(step, onTape));
}

export async function fastCopy(step: UtilityStep): Promise<number> {
  const cards = [...step.input];
  await step.print(cards);
  try {
    await copy(step, cards);
    return 0;
  } catch (error) {
    await step.print([faultText(error)]);
    return 8;
  }
}

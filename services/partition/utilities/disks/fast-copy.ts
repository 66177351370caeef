// FCOPY: copies a volume to another, and dumps a volume or a file to tape and restores it.
import { isCluster } from '../../../../lib/client/data-sets.ts';
import { Output } from '../../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { RecordError, unknownFormat } from '../../../../lib/records/format.ts';
import { fileIdLengthMax } from '../../../../lib/records/tape/index.ts';
import { type LabelledFile, labelInForce, volumeOfUnit } from '../../files/labels.ts';
import { readWhole, writeWhole } from '../../files/whole-files.ts';
import { withControlCards } from '../control-cards.ts';
import type { UtilityStep } from '../step.ts';
import { type Carried, dumpOf, isDump, readDump } from './volume-dump.ts';
import { filesOn, putOn } from './volume-files.ts';

interface Order {
  readonly name: string;
  readonly fileId: string;
  /** Each with its value, or an empty one. */
  readonly operands: ReadonlyMap<string, string>;
}

/** Refuses a serial that contradicts the unit's assignment. Empty if neither is given. */
async function volumeOf(
  step: UtilityStep,
  { operands }: Order,
  operand: string,
  unit: string,
): Promise<string> {
  const assigned = await volumeOfUnit(step.state, unit, step.files.volumes);
  const named = operands.get(operand);
  if (named && assigned && named !== assigned)
    throw new RecordError(`${unit} has volume ${assigned}, not ${named}: correct ${operand} or the ASSGN`);
  if (named && !(await step.files.volumes()).some(({ serial }) => serial === named))
    throw new RecordError(`volume ${named} is on no device: correct ${operand}; VOLUME lists the disks`);
  return named ?? assigned ?? '';
}

async function requiredVolume(
  step: UtilityStep,
  order: Order,
  operand: string,
  unit: string,
): Promise<string> {
  const volume = await volumeOf(step, order, operand, unit);
  if (volume) return volume;
  throw new RecordError(`${order.name} lacks a volume: assign ${unit} to its disk, or add ${operand}=serial`);
}

async function tapeOf({ state, files }: UtilityStep, name: string, usualId?: string): Promise<LabelledFile> {
  const label = labelInForce(state, name);
  if (label?.kind !== 'tape-label') throw new RecordError(`FCOPY has no tape: add // TLBL ${name},,,serial`);
  return files.tapes.locate(state, { ...label, fileId: label.fileId ?? usualId?.slice(-fileIdLengthMax) });
}

function diskFile(fileId: string, volume: string): LabelledFile {
  return { name: 'SYS004', disposition: undefined, output: Output.create({ fileId, volume }) };
}

function wanted({ operands }: Order, carried: Carried[]): Carried[] {
  return carried.filter(({ dataSet }) => !(operands.has('NOVSAM') && isCluster(dataSet)));
}

async function dumped(step: UtilityStep, tape: LabelledFile): Promise<Carried[]> {
  return readDump((await step.files.stage(tape, true)).path);
}

async function copyVolume(step: UtilityStep, order: Order): Promise<void> {
  const from = await requiredVolume(step, order, 'IV', 'SYS004');
  const to = await requiredVolume(step, order, 'OV', 'SYS005');
  if (from === to) throw new RecordError(`${from} is both input and output: name another volume`);
  await putOn(step, to, wanted(order, await filesOn(step, from)), false);
}

async function dumpVolume(step: UtilityStep, order: Order): Promise<void> {
  const volume = await requiredVolume(step, order, 'IV', 'SYS004');
  const carried = wanted(order, await filesOn(step, volume));
  const tape = await tapeOf(step, 'UOUT', `DUMP.${volume}`);
  await writeWhole(step.files, tape, { format: unknownFormat, data: () => dumpOf(carried) });
  await step.print(carried.map(({ dataSet }) => `OFJ61I DUMPED ${dataSet.fileId}: ${dataSet.bytes} BYTES`));
}

async function restoreVolume(step: UtilityStep, order: Order): Promise<void> {
  const volume = await requiredVolume(step, order, 'OV', 'SYS004');
  const carried = wanted(order, await dumped(step, await tapeOf(step, 'UIN')));
  await putOn(step, volume, carried, order.operands.has('REPLACE'));
}

async function dumpFile(step: UtilityStep, order: Order): Promise<void> {
  const tape = await tapeOf(step, 'UOUT', order.fileId);
  const disk = diskFile(order.fileId, await volumeOf(step, order, 'IV', 'SYS004'));
  await writeWhole(step.files, tape, await readWhole(step.files, disk));
}

async function restoreFile(step: UtilityStep, order: Order): Promise<void> {
  const { fileId } = order;
  const volume = await volumeOf(step, order, 'OV', 'SYS004');
  const tape = await tapeOf(step, 'UIN');
  if (!tape.tape) return;
  if (!(await isDump((await readWhole(step.files, tape)).data())))
    return writeWhole(
      step.files,
      diskFile(fileId, volume),
      await readWhole(step.files, await tapeOf(step, 'UIN', fileId)),
    );

  const found = (await dumped(step, tape)).find(({ dataSet }) => dataSet.fileId === fileId);
  if (!found) throw new RecordError(`the volume dump has no ${fileId}: correct the id, or use another tape`);
  await putOn(step, volume || found.dataSet.volume, [found], order.operands.has('REPLACE'));
}

const functions = new Map([
  ['COPY VOLUME', { run: copyVolume, takes: /^([IO]V=.+|NOVSAM)$/ }],
  ['DUMP VOLUME', { run: dumpVolume, takes: /^(IV=.+|NOVSAM)$/ }],
  ['RESTORE VOLUME', { run: restoreVolume, takes: /^(OV=.+|NOVSAM|REPLACE)$/ }],
  ['DUMP FILE', { run: dumpFile, takes: /^IV=.+$/ }],
  ['RESTORE FILE', { run: restoreFile, takes: /^(OV=.+|REPLACE)$/ }],
]);

export const fastCopy = withControlCards(async (step, cards) => {
  const text = cards.map((card) => card.replace(/\s-$/, '')).join(' ');
  const [, verb, fileId = '', rest = ''] = /^(\w+)\s+(?:VOLUME\b|FILE='([^']+)')(.*)$/.exec(text) ?? [];
  const name = `${verb} ${fileId ? 'FILE' : 'VOLUME'}`;
  const chosen = functions.get(name);
  if (!chosen)
    throw new RecordError(
      `FCOPY ${text ? `does not support "${text.slice(0, 40)}"` : 'has no control card'}: write one COPY, DUMP or RESTORE VOLUME, or DUMP or RESTORE FILE='id'`,
    );

  const operands = new Map<string, string>();
  for (const word of rest.split(/[\s,]+/).filter(Boolean)) {
    const [operand = '', value = ''] = word.split('=');
    if (!chosen.takes.test(word) || operands.has(operand))
      throw new RecordError(`${name} does not support "${word.slice(0, 40)}" here: remove it`);
    operands.set(operand, value);
  }
  await chosen.run(step, { name, fileId, operands });
});

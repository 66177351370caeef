// DOS's file-to-file utilities, such as CDTP (card to tape) and DKPR (disk to printer).
// The input is UIN or SYS004, and the output UOUT or SYS005.
import { formatMessage } from '../../../../lib/client/data-sets.ts';
import { assignmentOf } from '../../../../lib/jcl/run/standards.ts';
import { codePage, textOfRecord } from '../../../../lib/records/code-pages.ts';
import {
  framed,
  RecordError,
  type RecordFormat,
  recordsOf,
  unknownFormat,
} from '../../../../lib/records/format.ts';
import { labelInForce } from '../../files/labels.ts';
import { readWhole, type WholeFile, writeWhole } from '../../files/whole-files.ts';
import type { TapePlace } from '../../tapes/placement.ts';
import { cardBytes, cardsOnTape, readUnlabelled } from '../../tapes/unlabelled.ts';
import { faultText } from '../faults.ts';
import { within } from '../sort/language/plan.ts';
import type { Utility, UtilityStep } from '../step.ts';
import { conversionOf, printerOf } from './records.ts';
import { type Copying, controlCardCount, type Medium, readCopying } from './statements.ts';

interface Side {
  readonly label: string;
  readonly unit: string;
  /** The letter of its operand for rewinding, and the UPSI switch that says that its tape has no labels. */
  readonly letter: string;
  readonly noLabelsSwitch: number;
}

const inputSide: Side = { label: 'UIN', unit: 'SYS004', letter: 'I', noLabelsSwitch: 0 };
const outputSide: Side = { label: 'UOUT', unit: 'SYS005', letter: 'O', noLabelsSwitch: 2 };
const noLeadingMarkSwitch = 4;
const noRecords: WholeFile = { format: unknownFormat, data: () => [] };

function hasLabel({ state }: UtilityStep, medium: Medium, { label, noLabelsSwitch }: Side): boolean {
  return (
    medium === 'disk' ||
    (labelInForce(state, label)?.kind === 'tape-label' && state.upsi[noLabelsSwitch] === '0')
  );
}

/** Undefined if the unit is assigned IGN. */
async function unlabelledPlace(
  { files, state }: UtilityStep,
  { unit }: Side,
): Promise<TapePlace | undefined> {
  if (!assignmentOf(state.assignments, unit))
    throw new RecordError(`${unit} is not assigned: add // ASSGN ${unit},TAPE`);
  return (await files.tapes.locate(state, { kind: 'tape-label', file: unit })).tape;
}

async function move({ files, state }: UtilityStep, { unit }: Side, operation: string): Promise<void> {
  await files.tapes.control(state, { operation, target: { kind: 'unit', unit }, count: 1 });
}

async function rewind(step: UtilityStep, { options }: Copying, medium: Medium, side: Side): Promise<void> {
  const stays = options.includes(`${side.letter}N`) || options.includes(`${side.letter}M`);
  if (medium === 'tape' && !stays && assignmentOf(step.state.assignments, side.unit))
    await move(step, side, 'REW');
}

async function readInput(
  step: UtilityStep,
  { cards }: Copying,
  from: Medium,
  to: Medium,
): Promise<WholeFile> {
  const { files, state } = step;
  if (from === 'card' && to === 'tape' && !hasLabel(step, to, outputSide)) return cardsOnTape(cards);
  if (from === 'card')
    return {
      format: { ...unknownFormat, kind: 'LINES' },
      data: () => cards.map((card) => Buffer.from(`${card}\n`)),
    };

  if (cards.some((card) => card.trim()))
    throw new RecordError('This program reads no cards after // END: remove them');
  if (hasLabel(step, from, inputSide))
    return readWhole(files, await files.locate(state, inputSide.label, inputSide.unit));
  const place = await unlabelledPlace(step, inputSide);
  if (!place) return noRecords;
  const reel = await files.tapes.mount(place, false);
  if (!reel.unlabelled)
    throw new RecordError(`Tape ${reel.serial} has labels: add // TLBL UIN, and leave UPSI switch 0 off`);
  return readUnlabelled(files.tapes, reel);
}

async function writeOutput(step: UtilityStep, to: Medium, file: WholeFile): Promise<void> {
  const { files, state } = step;
  if (hasLabel(step, to, outputSide))
    return writeWhole(files, await files.locate(state, outputSide.label, outputSide.unit), file);
  const place = await unlabelledPlace(step, outputSide);
  if (!place) return;

  const { serial, unlabelled, marks, blocks } = await files.tapes.mount(place, true);
  if (!unlabelled)
    throw new RecordError(`Tape ${serial} has labels: add // TLBL UOUT, and leave UPSI switch 2 off`);
  if (marks + blocks === 0 && state.upsi[noLeadingMarkSwitch] === '0') await move(step, outputSide, 'WTM');
  await files.tapes.writeUnlabelled(
    await files.tapes.mount(place, true),
    formatMessage(file.format),
    file.data,
  );
  await move(step, outputSide, 'WTM');
}

async function printOrPunch(
  step: UtilityStep,
  copying: Copying,
  punches: boolean,
  format: RecordFormat,
  batches: AsyncIterable<Buffer[]>,
): Promise<void> {
  const prints = !punches || copying.action === 'both';
  const [linesOf, page] = [printerOf(copying, format), codePage(format.codePage || 'UTF-8')];
  let number = copying.first;
  if (prints && copying.headings.length > 0) await step.print([copying.headings.join('').trimEnd()]);
  for await (const records of batches) {
    if (prints) await step.print(records.flatMap((record) => linesOf(record, number++)));
    if (punches && records.length > 0)
      await step.punch(
        Buffer.from(records.map((record) => `${textOfRecord(record, page).trimEnd()}\n`).join('')),
      );
  }
}

/** Gives the number of records. */
async function copy(step: UtilityStep, given: Copying, from: Medium, target: Medium): Promise<number> {
  // CDPP prints, punches, or does both.
  const to =
    from === 'card' && target === 'printer' && ['copy', 'both'].includes(given.action) ? 'card' : target;
  const copying = from === 'card' && given.input.length === 0 ? { ...given, input: [cardBytes] } : given;
  await rewind(step, copying, from, inputSide);
  const source = await readInput(step, copying, from, to);
  const { input, output, convert } = conversionOf(source.format, copying, to === 'printer' || to === 'card');

  let count = 0;
  async function* batches(): AsyncGenerator<Buffer[]> {
    let number = 0;
    count = 0;
    for await (const records of recordsOf(source.data(), input)) {
      const wanted = records.flatMap((record) =>
        ++number < copying.first ? [] : [within(`record ${number}`, () => convert(record))],
      );
      count += wanted.length;
      yield wanted;
    }
  }
  async function* data(): AsyncGenerator<Buffer> {
    for await (const records of batches())
      while (records.length > 0) yield framed(records.splice(0, 1000), output);
  }

  await rewind(step, copying, to, outputSide);
  if (to === 'printer' || to === 'card') await printOrPunch(step, copying, to === 'card', output, batches());
  else await writeOutput(step, to, { format: output, data });
  await rewind(step, copying, from, inputSide);
  await rewind(step, copying, to, outputSide);
  return count;
}

export function fileToFile(from: Medium, to: Medium): Utility {
  const initials = `${from.charAt(0)}${to.charAt(0)}`.toUpperCase();
  return async (step) => {
    const cards = [...step.input];
    await step.print(cards.slice(0, controlCardCount(cards)));
    try {
      const count = await copy(step, readCopying(cards, initials), from, to);
      await step.print([`NUMBER OF RECORDS PROCESSED ${count}`]);
      return 0;
    } catch (error) {
      await step.print([faultText(error)]);
      return 8;
    }
  };
}

// SORT: finds the files, and leaves the work to a process of its own, which the job's limits bind.
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { formatFrom, formatMessage } from '../../../../lib/client/data-sets.ts';
import {
  describeFormat,
  RecordError,
  type RecordFormat,
  readableFormat,
  unknownFormat,
} from '../../../../lib/records/format.ts';
import { isGoodEnding, type Staged } from '../../files/job-files.ts';
import { labelNames } from '../../files/labels.ts';
import { faultText } from '../faults.ts';
import type { UtilityStep } from '../step.ts';
import type { SortControl } from './language/control.ts';
import type { Alphabet } from './language/fields.ts';
import { forVariableRecords, outputFormatOf } from './language/stages.ts';
import { readSortControl } from './language/statements.ts';
import type { SortOrder } from './process.ts';

const mebibyte = 1024 * 1024;
const memoryBytesUsual = 256 * mebibyte;
const memoryBytesMax = 2048 * mebibyte;
/** What the process needs beside the records. */
const overheadBytes = 160 * mebibyte;
const failed = 16;

const program = fileURLToPath(new URL('./process.js', import.meta.url));

function inputNames({ state }: UtilityStep, { files, inputNames: given }: SortControl): string[] {
  const labelled = labelNames(state);
  const usual = (index: number): string =>
    index === 0 && !labelled.includes('SORTIN1') && labelled.includes('SORTIN')
      ? 'SORTIN'
      : `SORTIN${index + 1}`;
  return Array.from({ length: Math.max(files, 1) }, (_, index) => given[index] || usual(index));
}

/** What the data set says, unless it does not know: then the RECORD statement, the label, or lines of text. */
function formatOf({ name, dataSet, output }: Staged, { record }: SortControl): RecordFormat {
  if (output && !dataSet)
    throw new RecordError(`${name}, ${output.fileId}, does not exist: correct its DLBL, or write it first`);
  const stored = formatFrom(dataSet?.format);
  if (stored.kind === 'FIXED' && record?.kind === 'FIXED' && record.recordBytes !== stored.recordBytes)
    throw new RecordError(
      `${name} has records of ${stored.recordBytes} bytes, not ${record.recordBytes}: correct the RECORD statement`,
    );
  return readableFormat(stored, record ?? (output?.format && formatFrom(output.format)));
}

function commonFormat(inputs: readonly Staged[], control: SortControl): RecordFormat {
  const real = inputs.filter(({ output }) => output);
  const [first = unknownFormat, ...rest] = (real.length > 0 ? real : inputs).map((input) =>
    formatOf(input, control),
  );
  const shape = ({ kind, recordBytes, codePage }: RecordFormat): string =>
    `${describeFormat({ ...unknownFormat, kind, recordBytes: kind === 'FIXED' ? recordBytes : 0 })}${codePage.startsWith('IBM') ? ' in EBCDIC' : ''}`;

  const other = rest.find((format) => shape(format) !== shape(first));
  if (other)
    throw new RecordError(`the inputs differ (${shape(first)} and ${shape(other)}): convert one first`);
  return rest.length > 0 && first.kind !== 'FIXED' ? { ...first, recordBytes: 0 } : first;
}

function memoryOf({ storageBytes }: UtilityStep, { memoryBytes = memoryBytesUsual }: SortControl): number {
  const allowed = storageBytes > 0 ? storageBytes - overheadBytes : memoryBytesMax;
  return Math.max(Math.min(memoryBytes, allowed, memoryBytesMax), mebibyte);
}

async function sortFiles(step: UtilityStep, written: SortControl): Promise<number> {
  const { files, state } = step;
  const [names, outputName] = [inputNames(step, written), written.outputName ?? 'SORTOUT'];
  if (names.includes(outputName))
    throw new RecordError(
      `${outputName} is both input and output: give the output a DLBL of its own, with the same file id`,
    );
  const output = await files.stage(await files.locate(state, outputName), false);
  const inputs: Staged[] = [];
  for (const name of names) inputs.push(await files.stage(await files.locate(state, name), true));

  const inputFormat = commonFormat(inputs, written);
  const control = inputFormat.kind === 'VARIABLE' ? forVariableRecords(written) : written;
  const data = control.alphabet.data ?? (inputFormat.codePage.startsWith('IBM') ? 'EBCDIC' : 'ASCII');
  const alphabet: Alphabet = { data, order: control.alphabet.order ?? data };
  const outputFormat = outputFormatOf(control, inputFormat, alphabet);
  const labelled = output.output?.format?.recordBytes;
  if (labelled && (outputFormat.kind !== 'FIXED' || outputFormat.recordBytes !== labelled))
    throw new RecordError(
      `${outputName} has RECSIZE=${labelled}, and the output is ${describeFormat(outputFormat)}: correct or remove RECSIZE`,
    );

  const order: SortOrder = {
    control,
    alphabet,
    inputFormat,
    outputFormat,
    memoryBytes: memoryOf(step, control),
    inputs: inputs.map(({ path }) => path),
    inputNames: inputs.map(({ name, dataSet }) => (dataSet ? `${name} (${dataSet.fileId})` : name)),
    output: output.path,
  };
  const orderFile = join(step.directory(), '.sort');
  await writeFile(orderFile, JSON.stringify(order));
  const status = await step.launch([process.execPath, program, orderFile]);
  await rm(orderFile);

  await files.storeChanged([output], isGoodEnding(status), formatMessage(outputFormat));
  return isGoodEnding(status) ? status : failed;
}

export async function sort(step: UtilityStep): Promise<number> {
  const cards = [...step.input];
  await step.print(cards);
  try {
    return await sortFiles(step, readSortControl(cards));
  } catch (error) {
    await step.print([`OFS16E ${faultText(error)}`]);
    return failed;
  }
}

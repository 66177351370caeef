// SORT: finds the files, and leaves the work to a process of its own, which the job's limits bind.
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { formatFrom, formatMessage, storedLayoutOf } from '../../../../lib/client/data-sets.ts';
import { codePage } from '../../../../lib/records/code-pages.ts';
import {
  describeFormat,
  RecordError,
  type RecordFormat,
  readableFormat,
  recordsOf,
  unknownFormat,
} from '../../../../lib/records/format.ts';
import { decodeText } from '../../../../lib/text/decode.ts';
import { isGoodEnding, type Staged } from '../../files/job-files.ts';
import { labelNames } from '../../files/labels.ts';
import { readWhole } from '../../files/whole-files.ts';
import { WallClock } from '../../wall-clock.ts';
import { faultText } from '../faults.ts';
import type { UtilityStep } from '../step.ts';
import { codingOf } from './language/coding.ts';
import type { SortControl } from './language/control.ts';
import { joinedFormatOf } from './language/join.ts';
import type { OutputFile } from './language/outputs.ts';
import { outputFormatsOf } from './language/plan.ts';
import type { Moment } from './language/reading/moment.ts';
import type { Symbols } from './language/reading/operands.ts';
import { readSortControl } from './language/reading/statements.ts';
import { readSymbols } from './language/reading/symbols.ts';
import type { SortOrder } from './process.ts';

const mebibyte = 1024 * 1024;
const memoryBytesUsual = 256 * mebibyte;
const memoryBytesMax = 2048 * mebibyte;
/** What the process needs beside the records. */
const overheadBytes = 160 * mebibyte;
const failed = 16;
const symbolBytesMax = 4 * mebibyte;

const program = fileURLToPath(new URL('./process.js', import.meta.url));

function inputNames({ state }: UtilityStep, { files, join, inputNames: given }: SortControl): string[] {
  if (join) return join.files.map(({ name }) => name);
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

/**
 * Beside OUTFIL's own files, SORTOUT is written only if it is among the latest labels. One that is left from an
 * earlier step names that step's result, which must not be overwritten.
 */
function outputFilesOf(
  { state }: UtilityStep,
  { groups, outputName = 'SORTOUT' }: SortControl,
): OutputFile[] {
  const named = groups.flatMap((group) =>
    (group.names.length > 0 ? group.names : [outputName]).map((name) => ({ name, group })),
  );
  const isWanted = named.length === 0 || state.latestLabels.has(outputName);
  return isWanted && !named.some(({ name }) => name === outputName)
    ? [{ name: outputName }, ...named]
    : named;
}

function checkRecordSize({ name, labelledBytes }: OutputFile, format: RecordFormat): void {
  if (labelledBytes && (format.kind !== 'FIXED' || format.recordBytes !== labelledBytes))
    throw new RecordError(
      `${name} has RECSIZE=${labelledBytes}, and the output is ${describeFormat(format)}: correct or remove RECSIZE`,
    );
}

async function sortFiles(step: UtilityStep, control: SortControl): Promise<number> {
  const { files, state } = step;
  const [names, wanted] = [inputNames(step, control), outputFilesOf(step, control)];
  const both = wanted.find(({ name }) => names.includes(name));
  if (both)
    throw new RecordError(
      `${both.name} is both input and output: give the output a DLBL of its own, with the same file id`,
    );
  const staged: Staged[] = [];
  for (const { name } of wanted) staged.push(await files.stage(await files.locate(state, name), false));
  const inputs: Staged[] = [];
  for (const name of names) inputs.push(await files.stage(await files.locate(state, name), true));

  const [first, second] = control.join ? inputs.map((input) => formatOf(input, control)) : [];
  const joinedFormats: SortOrder['joinedFormats'] = first && second && [first, second];
  const inputFormat =
    control.join && joinedFormats
      ? joinedFormatOf(control.join, joinedFormats)
      : commonFormat(inputs, control);
  const outputs = wanted.map((file, index) => ({
    ...file,
    labelledBytes: staged[index]?.output?.format?.recordBytes,
  }));
  const request = {
    control,
    coding: codingOf(control, inputFormat.codePage, step.runtime.site.ebcdicOrder ? 'EBCDIC' : 'ASCII'),
    inputFormat,
    outputs,
  };
  const formats = outputFormatsOf(request);
  for (const [index, file] of outputs.entries()) checkRecordSize(file, formats[index] ?? unknownFormat);

  const order: SortOrder = {
    ...request,
    joinedFormats,
    // A join sorts up to three times, and the memory of one sort may not be free before the next.
    memoryBytes: Math.ceil(memoryOf(step, control) / (control.join ? 3 : 1)),
    inputs: inputs.map(({ path }) => path),
    inputNames: inputs.map(({ name, dataSet }) => (dataSet ? `${name} (${dataSet.fileId})` : name)),
    outputPaths: staged.map(({ path }) => path),
  };
  const orderFile = join(step.directory(), '.sort');
  await writeFile(orderFile, JSON.stringify(order));
  const status = await step.launch([process.execPath, program, orderFile]);
  await rm(orderFile);

  // Records that are not rebuilt keep their copybook, by which COBOL programs and the web console read them.
  const isRebuilt = control.join || control.inrec || control.outrec;
  const layout = isRebuilt
    ? undefined
    : await storedLayoutOf(files.disks, inputs[0]?.dataSet, await files.asUser());
  const written = staged.map((file, index) => {
    const { reshaping, report, becomes } = outputs[index]?.group ?? {};
    const format = formatMessage(formats[index] ?? unknownFormat);
    const kept = reshaping || report || becomes ? undefined : layout;
    return { ...file, output: file.output && { ...file.output, format, layout: kept, layoutBorrowed: true } };
  });
  await files.storeChanged(written, isGoodEnding(status));
  return isGoodEnding(status) ? status : failed;
}

async function symbolsOf({ files, state }: UtilityStep): Promise<Symbols | undefined> {
  if (!labelNames(state).includes('SYMNAMES')) return undefined;
  const { format, data } = await readWhole(files, await files.locate(state, 'SYMNAMES'));
  const pieces: Buffer[] = [];
  let bytes = 0;
  for await (const piece of data()) {
    bytes += piece.length;
    if (bytes > symbolBytesMax)
      throw new RecordError(
        `SYMNAMES has more than ${symbolBytesMax} bytes: check that its DLBL names the right file`,
      );
    pieces.push(piece);
  }
  if (format.kind === 'BYTES' || (format.kind === 'LINES' && !format.codePage))
    return readSymbols(decodeText(Buffer.concat(pieces)).text.split(/\r?\n/));

  const page = codePage(format.codePage || 'UTF-8');
  const lines: string[] = [];
  for await (const records of recordsOf(pieces, format))
    for (const record of records) lines.push(page.decode(record));
  return readSymbols(lines);
}

function momentOf({ runtime, state }: UtilityStep): Moment {
  const { date, clock } = new WallClock(runtime.clock, runtime.site.zone).stamp();
  const [month, day, year] = date.split('/');
  return { date: state.date ?? `${year}-${month}-${day}`, time: clock.replaceAll('/', ':') };
}

export async function sort(step: UtilityStep): Promise<number> {
  const cards = [...step.input];
  await step.print(cards);
  try {
    return await sortFiles(step, readSortControl(cards, momentOf(step), await symbolsOf(step)));
  } catch (error) {
    await step.print([`OFS16E ${faultText(error)}`]);
    return failed;
  }
}

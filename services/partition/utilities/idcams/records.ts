// The IDCAMS commands that read records: REPRO, PRINT and VERIFY.
import {
  formatFrom,
  formatMessage,
  isCluster,
  openDataSet,
  storedLayoutOf,
} from '../../../../lib/client/data-sets.ts';
import {
  type DataSet,
  type Layout,
  Organization,
  WriteMode,
} from '../../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { codePage } from '../../../../lib/records/code-pages.ts';
import {
  framed,
  RecordError,
  type RecordFormat,
  readableFormat,
  recordsOf,
  unknownFormat,
} from '../../../../lib/records/format.ts';
import { numberedFormat, withSlot } from '../../../../lib/records/keys.ts';
import { type LabelledFile, writeModeOf } from '../../files/labels.ts';
import { underDisposition } from '../../files/vsam-labels.ts';
import { requireInput, type WholeFile } from '../../files/whole-files.ts';
import type { UtilityStep } from '../step.ts';
import { fileOf } from './entries.ts';
import type { CommandOf } from './language/commands.ts';
import type { Reading } from './language/files.ts';
import { type Arrangement, inRange, recordLines } from './language/records.ts';

interface Source extends Arrangement {
  /** Of a file on disk. */
  readonly dataSet?: DataSet | undefined;
  records(): AsyncIterable<{ number: number; record: Buffer }[]>;
  /** Set when all of a file is wanted whose records nobody has described. */
  readonly bytes?: WholeFile['data'] | undefined;
}

const lines: RecordFormat = { ...unknownFormat, kind: 'LINES', codePage: 'UTF-8' };

/** `cards` are what follows a command that reads SYSIPT. */
async function sourceOf(
  step: UtilityStep,
  { input, range }: Reading,
  cards: readonly string[],
): Promise<Source> {
  const isCards = input.byLabel && input.name === 'SYSIPT';
  const file = isCards ? undefined : await fileOf(step, input);
  if (!file?.output) {
    const data = isCards ? cards.map((card) => Buffer.from(`${card}\n`)) : [];
    return { format: lines, records: () => inRange(recordsOf(data, lines), range, { format: lines }) };
  }

  const { output } = file;
  const dataSet = await requireInput(step.files, file, output);
  const stored = formatFrom(dataSet.format);
  const format = readableFormat(stored, input.format ?? (output.format && formatFrom(output.format)));
  const numbered = dataSet.organization === Organization.RRDS;
  const arrangement = { format, key: dataSet.key, ebcdicOrder: dataSet.ebcdicOrder, numbered };
  const data = async function* (): AsyncGenerator<Buffer> {
    yield* (await step.files.open(file, { ...dataSet, ...(numbered && { numbered }) })).data;
  };

  const { skip, count, ...bounds } = range;
  const isWhole =
    skip === 0 &&
    count === Number.POSITIVE_INFINITY &&
    Object.values(bounds).every((bound) => bound === undefined);
  return {
    ...arrangement,
    dataSet: file.tape ? undefined : dataSet,
    records: () => inRange(recordsOf(data(), numbered ? numberedFormat(format) : format), range, arrangement),
    bytes: stored.kind === 'BYTES' && !input.format && !output.format && isWhole ? data : undefined,
  };
}

export async function print(
  step: UtilityStep,
  command: CommandOf<'print'>,
  cards: readonly string[],
): Promise<number> {
  const source = await sourceOf(step, command, cards);
  const page = codePage(source.format.codePage || 'latin1');
  let count = 0;
  for await (const batch of source.records()) {
    count += batch.length;
    await step.print(
      batch.flatMap(({ number, record }) => recordLines(number, record, source, page, command.style)),
    );
  }
  await step.print([`IDC0005I NUMBER OF RECORDS PROCESSED WAS ${count}`]);
  return count > 0 ? 0 : 4;
}

function clusterModeOf({ reuse, replace }: CommandOf<'repro'>, { vsam }: LabelledFile): WriteMode {
  if (reuse || vsam?.open === 'NEW') return WriteMode.REWRITE;
  return replace ? WriteMode.MERGE : WriteMode.APPEND;
}

/** A copy takes the layout of its source, unless it has its own or its records are others. */
async function layoutFor(
  { files }: UtilityStep,
  source: Source,
  old: DataSet | undefined,
  format: RecordFormat,
): Promise<Layout | undefined> {
  const isAlike = format.kind === source.format.kind && format.recordBytes === source.format.recordBytes;
  if (!isAlike || (old?.hasLayout && isCluster(old))) return undefined;
  return storedLayoutOf(files.disks, source.dataSet, await files.asUser());
}

export async function repro(
  step: UtilityStep,
  command: CommandOf<'repro'>,
  cards: readonly string[],
): Promise<number> {
  const { files } = step;
  const source = await sourceOf(step, command, cards);
  const file = await fileOf(step, command.output);
  const { name, output, disposition, tape } = file;
  if (!output) return 0;

  const old = tape ? undefined : await files.describe(output);
  const toCluster = old !== undefined && isCluster(old);
  const labelled = output.format ?? (source.format.kind === 'LINES' ? file.vsam?.usualFormat : undefined);
  const wanted = command.output.format ?? (labelled && formatFrom(labelled));
  const verbatim = toCluster || wanted ? undefined : source.bytes;
  const format: RecordFormat =
    toCluster || !wanted
      ? { ...source.format, kind: verbatim ? 'BYTES' : source.format.kind }
      : { ...source.format, blockBytes: 0, ...wanted, codePage: source.format.codePage };
  const { blank } = codePage(format.codePage || 'UTF-8');

  const stored = toCluster ? formatFrom(old.format) : format;
  // From one RRDS to another, each record keeps its slot.
  const numbered = source.numbered && old?.organization === Organization.RRDS;

  let count = 0;
  async function* data(): AsyncGenerator<Buffer> {
    if (verbatim) return yield* verbatim();
    count = 0;
    for await (const batch of source.records()) {
      count += batch.length;
      while (batch.length > 0)
        yield framed(
          batch.splice(0, 1000).map(({ number, record }) => (numbered ? withSlot(number, record) : record)),
          numbered ? numberedFormat(stored) : format,
          blank,
        );
    }
  }
  if (tape) await files.tapes.write(tape, formatMessage(format), data);
  else {
    const planned = {
      ...output,
      mode: toCluster ? clusterModeOf(command, file) : writeModeOf(old, disposition),
      format: formatMessage(format),
      numbered,
      layout: await layoutFor(step, source, old, stored),
    };
    const isFresh = !toCluster && !command.reuse;
    await files.write(name, await files.clearWay(name, underDisposition(file, old, planned, isFresh)), data);
  }
  await step.print([
    verbatim
      ? 'IDC0902I THE FILE HAS NO KNOWN RECORDS, AND WAS COPIED BYTE FOR BYTE'
      : `IDC0005I NUMBER OF RECORDS PROCESSED WAS ${count}`,
  ]);
  return 0;
}

/** A data set is never left half closed, so what remains to verify is its checksum. */
export async function verify(step: UtilityStep, { input }: CommandOf<'verify'>): Promise<number> {
  const { files } = step;
  const { output, tape } = await fileOf(step, input);
  if (tape) throw new RecordError('VERIFY is for files on disk: use PRINT to read a tape through');
  if (!output) return 0;

  const { dataSet, data } = await openDataSet(files.disks, output, await files.asUser());
  let bytes = 0;
  for await (const piece of data) bytes += piece.length;
  await step.print([`IDC0901I ${dataSet.fileId} IS WHOLE: ${bytes} BYTES`]);
  return 0;
}

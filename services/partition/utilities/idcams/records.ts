// The IDCAMS commands that read records: REPRO, PRINT and VERIFY.
import { formatFrom, formatMessage, isCluster, openDataSet } from '../../../../lib/client/data-sets.ts';
import { type DataSet, Output, WriteMode } from '../../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { codePage } from '../../../../lib/records/code-pages.ts';
import {
  framed,
  RecordError,
  type RecordFormat,
  readableFormat,
  recordsOf,
  unknownFormat,
} from '../../../../lib/records/format.ts';
import { type LabelledFile, writeModeOf } from '../../files/labels.ts';
import { readWhole, type WholeFile } from '../../files/whole-files.ts';
import type { UtilityStep } from '../step.ts';
import type { Command, FileChoice, Reading } from './language/commands.ts';
import { inRange, recordLines } from './language/records.ts';

type Of<Kind> = Extract<Command, { kind: Kind }>;

interface Source {
  readonly format: RecordFormat;
  readonly key: DataSet['key'];
  records(): AsyncIterable<{ number: number; record: Buffer }[]>;
  /** Set when all of a file is wanted whose records nobody has described. */
  readonly bytes?: WholeFile['data'] | undefined;
}

const lines: RecordFormat = { ...unknownFormat, kind: 'LINES', codePage: 'UTF-8' };

async function fileOf({ files, state }: UtilityStep, { name, byLabel }: FileChoice): Promise<LabelledFile> {
  return byLabel
    ? files.locate(state, name)
    : { name, disposition: undefined, output: Output.create({ fileId: name }) };
}

/** `cards` are what follows a command that reads SYSIPT. */
async function sourceOf(
  step: UtilityStep,
  { input, range }: Reading,
  cards: readonly string[],
): Promise<Source> {
  const isCards = input.byLabel && input.name === 'SYSIPT';
  const file = isCards ? undefined : await fileOf(step, input);
  const output = file?.output;
  if (!output) {
    const data = isCards ? cards.map((card) => Buffer.from(`${card}\n`)) : [];
    return {
      format: lines,
      key: undefined,
      records: () => inRange(recordsOf(data, lines), range, undefined, lines),
    };
  }

  const { format: stored, key, data } = await readWhole(step.files, file);
  const format = readableFormat(stored, input.format ?? (output.format && formatFrom(output.format)));
  const isWhole =
    range.skip === 0 && range.count === Number.POSITIVE_INFINITY && !range.fromKey && !range.toKey;
  return {
    format,
    key,
    records: () => inRange(recordsOf(data(), format), range, key, format),
    bytes: stored.kind === 'BYTES' && !input.format && !output.format && isWhole ? data : undefined,
  };
}

export async function print(
  step: UtilityStep,
  command: Of<'print'>,
  cards: readonly string[],
): Promise<number> {
  const { format, key, records } = await sourceOf(step, command, cards);
  const page = codePage(format.codePage || 'latin1');
  let count = 0;
  for await (const batch of records()) {
    count += batch.length;
    await step.print(
      batch.flatMap(({ number, record }) => recordLines(number, record, key, page, command.style)),
    );
  }
  await step.print([`IDC0005I NUMBER OF RECORDS PROCESSED WAS ${count}`]);
  return count > 0 ? 0 : 4;
}

function clusterModeOf({ reuse, replace }: Of<'repro'>): WriteMode {
  if (reuse) return WriteMode.REWRITE;
  return replace ? WriteMode.MERGE : WriteMode.APPEND;
}

export async function repro(
  step: UtilityStep,
  command: Of<'repro'>,
  cards: readonly string[],
): Promise<number> {
  const { files } = step;
  const source = await sourceOf(step, command, cards);
  const { name, output, disposition, tape } = await fileOf(step, command.output);
  if (!output) return 0;

  const old = tape ? undefined : await files.describe(output);
  const toCluster = old !== undefined && isCluster(old);
  const wanted = command.output.format ?? (output.format && formatFrom(output.format));
  const verbatim = toCluster || wanted ? undefined : source.bytes;
  const format: RecordFormat =
    toCluster || !wanted
      ? { ...source.format, kind: verbatim ? 'BYTES' : source.format.kind }
      : { ...source.format, blockBytes: 0, ...wanted, codePage: source.format.codePage };
  const { blank } = codePage(format.codePage || 'UTF-8');

  const mode = toCluster ? clusterModeOf(command) : writeModeOf(old, disposition);

  let count = 0;
  async function* data(): AsyncGenerator<Buffer> {
    if (verbatim) return yield* verbatim();
    count = 0;
    for await (const batch of source.records()) {
      count += batch.length;
      while (batch.length > 0)
        yield framed(
          batch.splice(0, 1000).map(({ record }) => record),
          format,
          blank,
        );
    }
  }
  if (tape) await files.tapes.write(tape, formatMessage(format), data);
  else
    await files.write(
      name,
      await files.clearWay(name, { ...output, mode, format: formatMessage(format) }),
      data,
    );
  await step.print([
    verbatim
      ? 'IDC0902I THE FILE HAS NO KNOWN RECORDS, AND WAS COPIED BYTE FOR BYTE'
      : `IDC0005I NUMBER OF RECORDS PROCESSED WAS ${count}`,
  ]);
  return 0;
}

/** A data set is never left half closed, so what remains to verify is its checksum. */
export async function verify(step: UtilityStep, { input }: Of<'verify'>): Promise<number> {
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

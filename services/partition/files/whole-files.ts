// Reading and writing a whole file, whether it is on disk or on tape.
import { formatFrom, formatMessage, isCluster } from '../../../lib/client/data-sets.ts';
import type { Pieces } from '../../../lib/client/tapes.ts';
import type { DataSet, Output } from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { RecordError, type RecordFormat, unknownFormat } from '../../../lib/records/format.ts';
import type { JobFiles } from './job-files.ts';
import { type LabelledFile, writeModeOf } from './labels.ts';
import { underDisposition } from './vsam-labels.ts';

export interface WholeFile {
  readonly format: RecordFormat;
  readonly key?: DataSet['key'];
  /** Called again if a service has to be tried again. */
  data(): Pieces;
}

export async function requireInput(
  files: JobFiles,
  { tape }: LabelledFile,
  output: Output,
): Promise<DataSet> {
  const dataSet = await (tape ? files.tapes.find(tape, true) : files.describe(output));
  if (!dataSet)
    throw new RecordError(
      `${output.fileId} does not exist${output.volume && ` on ${output.volume}`}: correct its name, or write it first`,
    );
  return dataSet;
}

export async function readWhole(files: JobFiles, file: LabelledFile): Promise<WholeFile> {
  if (!file.output) return { format: unknownFormat, data: () => [] };
  const dataSet = await requireInput(files, file, file.output);
  return {
    format: formatFrom(dataSet.format),
    key: dataSet.key,
    async *data() {
      yield* (await files.open(file, dataSet)).data;
    },
  };
}

export async function writeWhole(files: JobFiles, file: LabelledFile, source: WholeFile): Promise<void> {
  const { name, output, tape, disposition } = file;
  const format = formatMessage(source.format);
  if (tape) await files.tapes.write(tape, format, source.data);
  if (tape || !output) return;

  const old = await files.describe(output);
  if (old && isCluster(old)) throw new RecordError(`${old.fileId} is a cluster: load it with IDCAMS REPRO`);
  const planned = underDisposition(
    file,
    old,
    { ...output, mode: writeModeOf(old, disposition), format },
    true,
  );
  await files.write(name, await files.clearWay(name, planned), source.data);
}

// The clusters that one step has opened by key, and how their changes are stored.
import { formatFrom, formatMessage } from '../../../../lib/client/data-sets.ts';
import { openSeeker, type RecordSeeker } from '../../../../lib/client/record-seeker.ts';
import {
  type DataSet,
  Organization,
  type Output,
  WriteMode,
} from '../../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { isEbcdic } from '../../../../lib/records/alphabets.ts';
import { Shapes } from '../../../../lib/records/copybook/shapes.ts';
import { encodingOf, signPlaceOf } from '../../../../lib/records/copybook/values.ts';
import { framed, RecordError, type RecordFormat, unknownFormat } from '../../../../lib/records/format.ts';
import { isSameKey, type Key, KeyOrder, numberedFormat, slotKey } from '../../../../lib/records/keys.ts';
import { negativeFlag, notADigit, signedDigits } from '../../../../lib/records/zoned.ts';
import type { JobFiles } from '../../files/job-files.ts';
import { Cluster } from './cluster.ts';
import { type Coding, ownLayoutOf } from './coding.ts';
import { type KeyedAccess, KeyedFile } from './keyed-file.ts';
import type { Compiled, Opening } from './opening.ts';

const batchRecords = 1000;

export interface OpenCluster {
  readonly name: string;
  readonly dataSet: DataSet;
  readonly output: Output;
  readonly cluster: Cluster;
  readonly seeker: RecordSeeker | undefined;
  /** With the code page that the step gives an empty cluster. */
  format: RecordFormat;
  /** Some file of the step has been opened to change it. */
  isForChange?: boolean;
}

export function isKeyed({ organization }: DataSet): boolean {
  return organization === Organization.KSDS || organization === Organization.RRDS;
}

function fieldsOf(compiled: Compiled): ReturnType<Shapes['widest']>['fields'] {
  const own = ownLayoutOf(compiled);
  return own instanceof RecordError ? [] : new Shapes(own.layout, encodingOf('')).widest().fields;
}

/** Programs of release 0.1.0 wrote a plus as a plain digit and a minus as p to y, and their keys are still so. */
function respellingOf(fields: ReturnType<typeof fieldsOf>): KeyedAccess['respell'] {
  const signs = fields
    .filter(({ type }) => type.storage === 'zoned' && (type.sign === 'trailing' || type.sign === 'leading'))
    .map(({ type, offset }) => offset + signPlaceOf(type));
  return (record, { offset, length }) => {
    const older = Buffer.from(record);
    for (const at of signs.filter((each) => each >= offset && each < offset + length)) {
      const digit = signedDigits(false)[record[at] ?? 0] ?? notADigit;
      if (digit !== notADigit) older[at] = (digit & negativeFlag ? 0x70 : 0x30) | (digit & 0xf);
    }
    return older.equals(record) ? undefined : older;
  };
}

export class StepClusters {
  private readonly files: JobFiles;
  private readonly opened = new Map<string, OpenCluster>();

  constructor(files: JobFiles) {
    this.files = files;
  }

  get all(): OpenCluster[] {
    return [...this.opened.values()];
  }

  /** Two files of a step that name one cluster see each other's changes. */
  async clusterOf(name: string, dataSet: DataSet, output: Output): Promise<OpenCluster> {
    const known = this.opened.get(dataSet.fileId);
    if (known && (known.cluster.isChanged || known.dataSet.etag === dataSet.etag)) return known;

    const seeker =
      dataSet.records > 0
        ? await openSeeker(this.files.disks, dataSet, await this.files.asUser())
        : undefined;
    const cluster = new Cluster(dataSet.key ?? slotKey, seeker);
    const open = { name, dataSet, output, cluster, seeker, format: formatFrom(dataSet.format) };
    // A file may still be reading the cluster as it was before another job changed it.
    if (known) this.opened.set(`${known.dataSet.fileId} ${known.dataSet.etag}`, known);
    this.opened.set(dataSet.fileId, open);
    return open;
  }

  /** `pathKey` is the key of the path or cluster that the label names. */
  fileOn(
    open: OpenCluster,
    opening: Opening,
    compiled: Compiled,
    pathKey: Key | undefined,
    coding: Coding | undefined,
  ): KeyedFile {
    const { dataSet, cluster, format } = open;
    if (opening.mode !== 'INPUT') open.isForChange = true;
    const hasSlots = dataSet.organization === Organization.RRDS;
    const ownKey = dataSet.key ?? slotKey;
    const isAscii = !hasSlots && !isEbcdic(format.codePage);
    const fields = isAscii ? fieldsOf(compiled) : [];
    const isText = (at: number): boolean =>
      !fields.some(
        ({ type, offset }) =>
          !['text', 'zoned'].includes(type.storage) && at >= offset && at < offset + type.bytes,
      );
    const isCollated = isAscii && (compiled.ebcdicOrder || dataSet.ebcdicOrder);
    const orderBy = (key: Key): KeyOrder => new KeyOrder(key, ownKey, (at) => isCollated && isText(at));

    const unique = dataSet.indexes.flatMap(({ key, unique, built }) => (key && unique && built ? [key] : []));
    const isUnique = (key: Key): boolean => unique.some((each) => isSameKey(each, key));
    const first = { ...(pathKey ?? ownKey), duplicates: true };
    const keys = [first, ...opening.keys.slice(1)];
    if (opening.mode !== 'INPUT')
      keys.push(
        ...unique
          .filter((key) => !keys.some((each) => isSameKey(each, key)))
          .map((key) => ({ ...key, duplicates: false })),
      );
    return new KeyedFile({
      opening,
      cluster,
      hasSlots,
      mayChange: () => open.isForChange === true,
      coding,
      own: orderBy(ownKey),
      keys: keys.map(({ offset, length, duplicates }) => ({
        order: orderBy({ offset, length }),
        duplicates: duplicates && !isUnique({ offset, length }),
      })),
      respell: isAscii ? respellingOf(fields) : undefined,
    });
  }

  close(): void {
    for (const { seeker } of this.all) seeker?.close();
  }

  async store({ name, dataSet, output, cluster, format }: OpenCluster): Promise<void> {
    const numbered = dataSet.organization === Organization.RRDS;
    const isCollated = dataSet.ebcdicOrder && !numbered && !isEbcdic(format.codePage);
    const changes = cluster.changesIn(new KeyOrder(dataSet.key ?? slotKey, undefined, () => isCollated));

    function* data(): Generator<Buffer> {
      for (let start = 0; start < changes.length; start += batchRecords) {
        const batch = changes.slice(start, start + batchRecords);
        if (cluster.isEmptied) {
          const records = batch.flatMap(({ record, deleted }) => (deleted ? [] : [record]));
          yield framed(records, numbered ? numberedFormat(format) : format);
        } else {
          const marked = batch.map(({ record, deleted }) =>
            Buffer.concat([Buffer.from(deleted ? 'D' : 'P'), record]),
          );
          yield framed(marked, { ...unknownFormat, kind: 'VARIABLE' });
        }
      }
    }

    const { fileId, volume, etag } = dataSet;
    const mode = cluster.isEmptied ? WriteMode.REWRITE : WriteMode.UPDATE;
    const planned = { ...output, fileId, volume, etag, mode, numbered, format: formatMessage(format) };
    await this.files.write(name, await this.files.clearWay(name, planned), data);
  }
}

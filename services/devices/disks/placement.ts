/** Where an output goes, and what it would destroy there. */
import { requireScope } from '../../../lib/platform/auth/scope.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { isEbcdic } from '../../../lib/records/alphabets.ts';
import { codePage } from '../../../lib/records/code-pages.ts';
import type { LayoutText } from '../../../lib/records/copybook/layout.ts';
import { checkFormat, RecordError, type RecordFormat, unknownFormat } from '../../../lib/records/format.ts';
import { tracksFor } from '../../../lib/records/geometry.ts';
import { checkedFileId, checkedSerial } from '../names.ts';
import type { Disk, Floor } from '../store/floor.ts';
import { type DataSetRecord, type Extent, etagOf } from '../store/records.ts';
import { sizeOf } from './keyed.ts';
import { allocate, extentsMax, freeExtents, geometryOf, overlap, sizeOfAll, vtocExtent } from './space.ts';
import { find, isExpired, lookUp, lookUpPart, type Name, requireAccess } from './vtoc.ts';

const dataSetsMax = 2000;
const retentionMs = 7 * 86_400_000;

/** disks.proto's `Output` explains each field. */
export interface Output extends Name {
  readonly mode: 'NEW' | 'REWRITE' | 'APPEND' | 'MERGE' | 'UPDATE';
  readonly format: RecordFormat | undefined;
  readonly extents: readonly Extent[];
  readonly expiresAt: number | undefined;
  readonly scratch: readonly string[];
  readonly etag: string | undefined;
  readonly holder?: string;
  readonly layout?: LayoutText | undefined;
  readonly layoutBorrowed?: boolean | undefined;
  readonly numbered?: boolean | undefined;
  readonly managed?: boolean | undefined;
}

export type ClusterTraits = Pick<
  DataSetRecord,
  'organization' | 'key' | 'ebcdicOrder' | 'reusable' | 'expiresAt' | 'dataName' | 'indexName'
>;

export type Stored = Pick<DataSetRecord, 'content' | 'changes' | 'layout'>;
type Attributes = Omit<DataSetRecord, 'volume' | 'usedTracks' | 'content'>;

/** A cluster, and a file that is added to, keep their format. One that names no code page takes that of EBCDIC data. */
function formatAfter(old: DataSetRecord | undefined, { mode, format }: Output): RecordFormat {
  const adds = mode !== 'NEW' && mode !== 'REWRITE';
  if (!old || (old.organization === 'SD' && !adds)) return format ?? old?.format ?? unknownFormat;
  if (old.format.codePage || !format || !isEbcdic(format.codePage)) return old.format;
  if (adds && sizeOf(old).bytes > 0)
    throw new RecordError(
      `the new records are in ${format.codePage}, and the data set names no code page: convert them, or give it that one with opsframe dataset layout --code-page`,
    );
  return { ...old.format, codePage: codePage(format.codePage).name };
}

function requireWritable(floor: Floor, fileId: string): void {
  const part = lookUpPart(floor, fileId);
  if (part)
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${fileId} is an index or a path of ${part.dataSet.fileId}. Write to that cluster, and it will follow.`,
    );
}

function checkExtents(disk: Disk, extents: readonly Extent[]): void {
  const { size: volumeSize } = geometryOf(disk);
  if (extents.length > extentsMax)
    throw new Refusal(
      'INVALID_ARGUMENT',
      `A file has at most ${extentsMax} extents. Give fewer, larger ones.`,
    );

  for (const [index, extent] of extents.entries()) {
    const place = `Extent ${extent.start},${extent.size}`;
    if (extent.size === 0 || overlap(extent, vtocExtent) || extent.start + extent.size > volumeSize) {
      throw new Refusal(
        'INVALID_ARGUMENT',
        `${place} is not within ${disk.serial}, a ${disk.type} whose files lie from ${vtocExtent.size} to ${volumeSize - 1}. Correct it.`,
      );
    }
    if (extents.slice(0, index).some((other) => overlap(extent, other)))
      throw new Refusal('INVALID_ARGUMENT', `${place} overlaps another of the same file. Correct it.`);
  }
}

export class Placement {
  readonly old: DataSetRecord | undefined;
  readonly attributes: Attributes;
  /** The unexpired files in the way that the caller has not given up. */
  readonly conflicts: DataSetRecord[];

  private readonly floor: Floor;
  private readonly holder: string | undefined;
  private readonly disks: Disk[];
  private readonly overlapped: DataSetRecord[] = [];

  /** `cluster` makes it the definition of one. */
  constructor(floor: Floor, output: Output, cluster?: ClusterTraits) {
    const fileId = checkedFileId(output.fileId);
    requireWritable(floor, fileId);
    const old = output.mode === 'NEW' ? lookUp(floor, output) : find(floor, output);
    const isNew = !old || (output.mode === 'NEW' && old.organization === 'SD');
    this.floor = floor;
    this.old = old;
    this.holder = output.holder;

    if (output.etag !== undefined && output.etag !== etagOf(old)) {
      throw new Refusal(
        'ABORTED',
        output.etag === ''
          ? `There is a data set ${fileId} already, so nothing was written. Choose another name, or replace that one.`
          : `${fileId} was changed by someone else meanwhile, so nothing was written. Start again from what it holds now.`,
      );
    }
    if (output.format) checkFormat(output.format);
    if (old?.readOnly)
      throw new Refusal(
        'FAILED_PRECONDITION',
        `${fileId} may only be read. Lift that with IDCAMS's ALTER UNINHIBIT.`,
      );
    const format = formatAfter(old, output);
    const isAlike = old?.format.kind === format.kind && old.format.recordBytes === format.recordBytes;
    const outlivesRecords = !old?.layoutBorrowed || (output.mode !== 'NEW' && output.mode !== 'REWRITE');
    const keepsLayout = isAlike && outlivesRecords && (!isNew || old.owner === floor.principal.name);
    const layout = keepsLayout ? old.layout : undefined;
    const layoutBorrowed = output.layout ? output.layoutBorrowed : layout && old?.layoutBorrowed;
    this.attributes = isNew
      ? {
          fileId,
          owner: floor.principal.name,
          organization: 'SD',
          format,
          extents: [...output.extents],
          placed: output.extents.length > 0,
          createdAt: floor.now,
          expiresAt: cluster ? undefined : (output.expiresAt ?? floor.now + retentionMs),
          layout,
          layoutBorrowed,
          managed: output.managed,
          ...cluster,
        }
      : { ...old, format, layout, layoutBorrowed, exported: undefined };

    this.disks = this.candidates(old?.volume ?? output.volume);
    const [first] = this.disks;
    if (first && isNew && this.attributes.placed) {
      this.disks = [first];
      checkExtents(first, output.extents);
      this.overlapped = first.dataSets.filter(
        (other) =>
          other !== old && other.extents.some((extent) => output.extents.some((own) => overlap(own, extent))),
      );
    }

    const live = [...(old && isNew ? [old] : []), ...this.overlapped].filter(
      (each) => !isExpired(each, floor.now),
    );
    requireScope(floor.principal, 'dataSets', fileId);
    for (const dataSet of [...live, ...(isNew ? [] : [old])]) requireAccess(floor, dataSet);
    const givenUp = output.scratch.map((each) => each.toUpperCase());
    this.conflicts = live.filter((each) => !givenUp.includes(each.fileId));
  }

  requireNoConflict(): void {
    const [first] = this.conflicts;
    if (!first) return;
    const { fileId } = this.attributes;
    const trouble =
      first.fileId === fileId
        ? `${fileId} is on ${first.volume}`
        : `${fileId} would overlap ${first.fileId} on ${first.volume}`;
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${trouble}, and that file has not expired. Delete it first, or confirm that it is to be replaced.`,
    );
  }

  /** Refuses data that does not fit. */
  spaceFor(bytes: number): { disk: Disk; extents: Extent[]; usedTracks: number } {
    const { fileId, format, placed, extents: given } = this.attributes;
    for (const disk of this.disks) {
      const geometry = geometryOf(disk);
      const usedTracks = tracksFor(geometry, format, bytes);
      if (placed && usedTracks > sizeOfAll(given)) {
        throw new Refusal(
          'RESOURCE_EXHAUSTED',
          `${fileId} outgrows its extents of ${sizeOfAll(given)} tracks or blocks on ${disk.serial}. Give larger ones, or none.`,
        );
      }

      const others = disk.dataSets.filter((each) => each !== this.old);
      const extents = placed ? given : allocate(freeExtents(geometry, others), usedTracks);
      if (extents && others.length < dataSetsMax) return { disk, extents, usedTracks };
    }
    const serials =
      this.disks
        .map(({ serial }) => serial)
        .slice(0, 20)
        .join(', ') || 'any device that is up';
    throw new Refusal(
      'RESOURCE_EXHAUSTED',
      `There is no room for ${fileId} on ${serials}: a volume is full when its tracks are, or at ${dataSetsMax} files. Delete some, or use another volume.`,
    );
  }

  enter({ content, changes, layout = this.attributes.layout }: Stored): DataSetRecord {
    this.requireNoConflict();
    const { disk, extents, usedTracks } = this.spaceFor((changes ?? content).bytes);
    const dataSet = {
      ...this.attributes,
      volume: disk.serial,
      extents,
      usedTracks,
      content,
      changes,
      layout,
    };
    this.floor.requireNoWriter(dataSet, this.holder);
    for (const { fileId } of this.overlapped) this.floor.scratch(disk, fileId, this.holder);
    this.floor.enter(disk, dataSet);
    return dataSet;
  }

  private candidates(volume: string): Disk[] {
    const { floor } = this;
    if (volume !== '') return [floor.disk(checkedSerial(volume))];

    const { workVolumes } = floor.settings;
    const rank = ({ serial }: Disk): number =>
      workVolumes.includes(serial) ? workVolumes.indexOf(serial) : workVolumes.length;
    return floor.disks.filter(({ down }) => !down).sort((one, other) => rank(one) - rank(other));
  }
}

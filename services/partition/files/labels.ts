// What a job's DLBL, EXTENT and ASSGN statements say of a file.

import { formatMessage } from '../../../lib/client/data-sets.ts';
import { type Device, DeviceClass } from '../../../lib/contracts/gen/opsframe/devices/v1/device.ts';
import {
  type DataSet,
  type Output,
  type Volume,
  WriteMode,
} from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import type { Assign, Expiry } from '../../../lib/jcl/device-statements.ts';
import type { JobState, Label } from '../../../lib/jcl/index.ts';
import { assignmentOf, labelAreasOf } from '../../../lib/jcl/run/standards.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { isOfKind } from '../../../lib/records/device-types.ts';
import type { TapePlace } from '../tapes/placement.ts';
import { unusable } from './unusable.ts';
import { catalogName, type VsamLabel, vsamLabelOf } from './vsam-labels.ts';

const dayMs = 86_400_000;
const never = new Date('9999-12-31T00:00:00Z');
/** These are opened to be updated where they stand. */
const updatedInPlace = ['DA', 'DU', 'ISE', 'VSAM'];

/** A file as a program names it. `output` is undefined when its unit is assigned IGN. */
export interface LabelledFile {
  readonly name: string;
  readonly output: Output | undefined;
  /** Its label says that it is to be made anew, or that the one that exists is meant. */
  readonly disposition: 'NEW' | 'OLD' | undefined;
  /** Set for a file with a TLBL. */
  readonly tape?: TapePlace | undefined;
  /** Set for a file whose DLBL says VSAM. */
  readonly vsam?: VsamLabel | undefined;
}

type Volumes = () => Promise<Volume[]>;

/** A file that exists is updated in place only if its label asks for that. */
export function writeModeOf(old: DataSet | undefined, disposition: LabelledFile['disposition']): WriteMode {
  return old && disposition === 'OLD' ? WriteMode.REWRITE : WriteMode.UNSPECIFIED;
}

export function expiryTime(expiry: Expiry, now: number): Date {
  if ('retentionDays' in expiry) return new Date(now + expiry.retentionDays * dayMs);
  const year = expiry.year >= 100 ? expiry.year : expiry.year + (expiry.year < 70 ? 2000 : 1900);
  return year === 1999 && expiry.day >= 365 ? never : new Date(Date.UTC(year, 0, expiry.day));
}

/** The devices that would do, best first. */
export function devicesFor({ target, volume, address }: Assign, devices: readonly Device[]): Device[] {
  const fitting =
    target.kind === 'addresses'
      ? target.addresses.flatMap((given) => devices.filter((device) => device.address === given))
      : devices.filter(({ type }) => target.kind === 'generic' && isOfKind(type, target.device));
  const holding = fitting.filter((device) => device.volume === volume);
  const usable = fitting.filter((device) => !volume || device.class !== DeviceClass.DISK);
  return [...holding, ...usable].filter((device) => device.address === (address || device.address));
}

/** The serial of the volume that a unit is assigned to. Undefined if the job has not assigned it. */
export async function volumeOfUnit(
  state: JobState,
  unit: string,
  volumes: Volumes,
): Promise<string | undefined> {
  const assignment = assignmentOf(state.assignments, unit);
  if (!assignment) return undefined;

  const { target, volume: serial } = assignment;
  if (target.kind !== 'addresses' && target.kind !== 'generic')
    throw unusable(`${unit} is assigned to no device. Assign it to a disk`);
  const mounted = (await volumes()).filter(
    (volume) =>
      volume.serial === (serial ?? volume.serial) &&
      volume.address === (assignment.address || volume.address),
  );
  const [found] =
    target.kind === 'generic'
      ? mounted.filter(({ type }) => isOfKind(type, target.device))
      : target.addresses.flatMap((given) => mounted.filter(({ address }) => address === given.slice(-3)));
  if (found) return found.serial;

  const device = target.kind === 'generic' ? target.device : target.addresses.join(',');
  throw unusable(
    `${unit} is assigned to ${device}, which is no disk of this site${serial ? ` with volume ${serial}` : ''}. VOLUME lists the disks, and ADD adds one`,
  );
}

/** The names of the job's labels. */
export function labelNames(state: JobState): string[] {
  return [...new Set(state.labels.flatMap((label) => ('file' in label ? [label.file] : [])))];
}

export function labelInForce(state: JobState, name: string): Label | undefined {
  const named = state.labels.filter((label) => 'file' in label && label.file === name);
  return labelAreasOf(state.partition)
    .map((area) => named.findLast((label) => label.area === area))
    .find((label) => label !== undefined);
}

function labelOf(state: JobState, name: string): Extract<Label, { kind: 'disk-label' }> {
  const label = labelInForce(state, name);
  if (!label)
    throw new Refusal('NOT_FOUND', `The job has no label for ${name}. Add // DLBL ${name},'file id'.`);
  if (label.kind === 'disk-label') return label;
  throw unusable('VOL labels have no effect. Give it a DLBL instead');
}

export async function locate(
  state: JobState,
  name: string,
  volumes: Volumes,
  now: number,
  usualUnit?: string,
): Promise<LabelledFile> {
  const { fileId = name, expiry, extents, keywords, organization } = labelOf(state, name);
  const given = /^\(?(NEW|OLD)/.exec(keywords.DISP ?? '')?.[1];
  const disposition =
    given === 'NEW' ? 'NEW' : given === 'OLD' || updatedInPlace.includes(organization) ? 'OLD' : undefined;

  const unit = extents[0]?.unit ?? usualUnit;
  if (unit && assignmentOf(state.assignments, unit)?.target.kind === 'ignored')
    return { name, disposition, output: undefined };
  const [serial, second] = new Set(extents.flatMap(({ volume }) => volume ?? []));
  if (second)
    throw unusable(
      `Its extents are on ${serial} and ${second}, and a file lies on one volume. Give extents on one`,
    );

  // Any disk will do: a file stays where it is, and a new one goes to a work volume.
  const assigned = unit ? assignmentOf(state.assignments, unit) : undefined;
  const isAnywhere =
    assigned?.target.kind === 'generic' && assigned.target.device === 'DISK' && !assigned.volume;

  const recordBytes = Number(keywords.RECSIZE ?? 0);
  const blockBytes = Number(keywords.BLKSIZE ?? 0);
  const format =
    recordBytes > 0 ? formatMessage({ kind: 'FIXED', recordBytes, blockBytes, codePage: '' }) : undefined;
  const vsam = organization === 'VSAM' ? vsamLabelOf(keywords, format) : undefined;
  const output = {
    fileId: vsam ? catalogName(fileId, state.partition) : fileId,
    // A serial finds its volume on whatever device has it, so a deck keeps the addresses of its old site.
    volume: serial ?? (unit && !isAnywhere ? await volumeOfUnit(state, unit, volumes) : '') ?? '',
    mode: WriteMode.UNSPECIFIED,
    format: vsam?.defines ? undefined : format,
    extents: extents.flatMap(({ first, size }) => (first && size ? [{ start: first, size }] : [])),
    expireTime: expiry && expiryTime(expiry, now),
    scratch: [],
  };
  return { name, disposition, output, vsam };
}

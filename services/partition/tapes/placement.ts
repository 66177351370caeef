// What a job's TLBL and ASSGN statements say of a file on tape.

import { isDeepStrictEqual } from 'node:util';
import { type Device, DeviceClass } from '../../../lib/contracts/gen/opsframe/devices/v1/device.ts';
import type { Assign, TapeLabel, Target } from '../../../lib/jcl/device-statements.ts';
import type { JobState } from '../../../lib/jcl/index.ts';
import { assignmentOf } from '../../../lib/jcl/run/standards.ts';
import { devicesFor } from '../files/labels.ts';
import { unusable } from '../files/unusable.ts';

const usualUnits: Record<string, string> = {
  SORTOUT: 'SYS001',
  SORTIN: 'SYS002',
  SORTIN1: 'SYS002',
  SORTIN2: 'SYS003',
};

export interface TapePlace {
  readonly label: TapeLabel;
  /** The drives that would do. */
  readonly addresses: string[];
  readonly serial: string | undefined;
  /** Where no serial is given, files with the same slot share a reel. */
  readonly slot: string;
  /** Orders the files of one step. Without a sequence number in the TLBL, the reel's position has the last word. */
  readonly number: number;
}

function drivesOf(assignment: Assign, drives: readonly Device[]): string[] {
  return devicesFor(assignment, drives).map(({ address }) => address);
}

/** A program on VSE names its unit. One on Linux cannot, so the label's name and serial must tell. */
function assignmentFor(state: JobState, label: TapeLabel, drives: readonly Device[]): Assign | undefined {
  const named = assignmentOf(state.assignments, usualUnits[label.file] ?? label.file);
  if (named) return named;
  const onTape = state.assignments
    .flatMap(({ unit }) => assignmentOf(state.assignments, unit) ?? [])
    .filter((each) => drivesOf(each, drives).length > 0);
  if (!label.volume) return onTape.at(-1);
  return onTape.findLast(({ volume }) => volume === label.volume) ?? onTape.findLast(({ volume }) => !volume);
}

/** Undefined if the file's unit is assigned IGN. */
export function placeOf(
  state: JobState,
  label: TapeLabel,
  devices: readonly Device[],
  given?: Assign,
): TapePlace | undefined {
  const drives = devices.filter((device) => device.class === DeviceClass.TAPE);
  const assignment = given ?? assignmentFor(state, label, drives);
  if (assignment?.target.kind === 'ignored') return undefined;

  const addresses = assignment ? drivesOf(assignment, drives) : drives.map(({ address }) => address);
  if (addresses.length === 0)
    throw unusable(
      `${assignment?.unit ?? label.file} is assigned to no tape drive of this site. VOLUME lists the drives, and ADD adds one`,
    );
  if ((label.volumeSequence ?? 1) > 1)
    throw unusable(
      "A TLBL's volume sequence above 1 is not supported. Name the first reel, and the others are found",
    );

  // Units that ask for any drive keep their reels apart, even if they have to share one.
  const isNamed = assignment?.target.kind !== 'generic' && addresses.length === 1;
  const slot = isNamed ? addresses.join() : (assignment?.unit ?? '');
  return {
    label,
    addresses,
    serial: label.volume ?? assignment?.volume,
    slot,
    number: label.fileSequence || 1,
  };
}

/** The drive that an MTC statement names. */
export function placeOfTarget(
  state: JobState,
  target: Target,
  devices: readonly Device[],
): TapePlace | undefined {
  if (target.kind === 'unit') {
    if (!assignmentOf(state.assignments, target.unit))
      throw unusable(`${target.unit} is not assigned. Add // ASSGN ${target.unit},TAPE`);
    return placeOf(state, { kind: 'tape-label', file: target.unit }, devices);
  }
  const unit = target.kind === 'addresses' ? target.addresses.join() : 'MTC';
  const direct: Assign = { kind: 'assign', unit, target, permanent: false, alternate: false, shared: false };
  const assigned = state.assignments.findLast((each) => isDeepStrictEqual(each.target, target));
  return placeOf(state, { kind: 'tape-label', file: unit }, devices, assigned ?? direct);
}

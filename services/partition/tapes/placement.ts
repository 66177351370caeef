// What a job's TLBL, ASSGN and MTC statements say of a file on tape.
import { type Device, DeviceClass } from '../../../lib/contracts/gen/opsframe/devices/v1/device.ts';
import type { Assign, TapeLabel } from '../../../lib/jcl/device-types.ts';
import type { JobState } from '../../../lib/jcl/index.ts';
import { isOfKind } from '../../../lib/records/device-types.ts';
import { assignmentOf, unusable } from '../files/labels.ts';

/** Tape marks follow a file's header labels, its data and its trailer labels. */
const marksPerFile = 3;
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
  /** Where no serial is given, files with the same slot share a reel. It changes when the reel is unloaded. */
  readonly slot: string;
  readonly number: number;
}

function drivesOf({ target }: Assign, drives: readonly Device[]): string[] {
  const fits = ({ address, type }: Device): boolean =>
    target.kind === 'generic'
      ? isOfKind(type, target.device)
      : target.kind === 'addresses' && target.addresses.some((given) => given.slice(-3) === address);
  return drives.filter(fits).map(({ address }) => address);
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

/** Where the job's MTC statements have left the tape. */
function positionOf(
  state: JobState,
  assignment: Assign | undefined,
  addresses: string[],
): { number: number; unloads: number } {
  let [marks, unloads, beforeMark] = [0, 0, false];
  for (const action of state.deviceActions) {
    if (action.kind !== 'tape-control') continue;
    const { target, operation, count } = action;
    const isOurs =
      target.kind === 'unit'
        ? assignment !== undefined && assignmentOf(state.assignments, target.unit) === assignment
        : target.kind === 'addresses' &&
          target.addresses.some((given) => addresses.includes(given.slice(-3)));
    if (!isOurs) continue;

    if (operation === 'FSF') marks += count;
    else if (operation === 'BSF') marks -= count;
    else if (operation === 'REW' || operation === 'RUN') marks = 0;
    else
      throw unusable(`MTC ${operation} is not supported. Position a labelled tape with REW, RUN, FSF or BSF`);
    if (operation === 'RUN') unloads++;
    beforeMark = operation === 'BSF' && marks >= 0;
    marks = Math.max(marks, 0);
  }
  const isAtFile = !beforeMark && marks % marksPerFile === 0;
  return { number: isAtFile ? marks / marksPerFile + 1 : 0, unloads };
}

/** Undefined if the file's unit is assigned IGN. */
export function placeOf(
  state: JobState,
  label: TapeLabel,
  devices: readonly Device[],
): TapePlace | undefined {
  const drives = devices.filter((device) => device.class === DeviceClass.TAPE);
  const assignment = assignmentFor(state, label, drives);
  if (assignment?.target.kind === 'ignored') return undefined;

  const addresses = assignment ? drivesOf(assignment, drives) : drives.map(({ address }) => address);
  if (addresses.length === 0)
    throw unusable(
      `${assignment?.unit ?? label.file} is assigned to no tape drive of this site. VOLUME lists the drives, and ADD adds one`,
    );
  if ((label.volumeSequence ?? 1) > 1 || label.generation !== undefined || label.version !== undefined)
    throw unusable("TLBL's volume sequence, generation and version are not supported. Leave them out");

  const position = positionOf(state, assignment, addresses);
  const number = label.fileSequence || position.number;
  if (number === 0)
    throw unusable(
      `MTC has left the tape of ${label.file} inside a file. Pass ${marksPerFile} marks for each labelled file`,
    );
  return {
    label,
    addresses,
    number,
    serial: label.volume ?? assignment?.volume,
    slot: `${assignment?.unit} ${position.unloads}`,
  };
}

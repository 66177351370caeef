/** What the console's LISTIO and LSERV show: the spool's standards, and what running jobs have assigned. */

import { type AssignmentRow, assignmentLines } from '../../../lib/displays/assignments.ts';
import { labelAreasOf, readStandard, type Standard, targetText } from '../../../lib/jcl/run/standards.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { addressOf } from '../../../lib/records/device-types.ts';
import type { Floor } from '../store/floor.ts';
import { volumeLines } from './volume-displays.ts';

function unknown(subject: string): Refusal {
  return new Refusal(
    'INVALID_ARGUMENT',
    `${subject.slice(0, 16)} is no operand of this command. HELP gives them.`,
  );
}

export function listIoLines(floor: Floor, standards: readonly Standard[], subject: string): string[] {
  if (subject === 'UNITS') return volumeLines(floor.units, floor);
  if (subject === 'DOWN')
    return volumeLines(
      floor.units.filter(({ down }) => down),
      floor,
    );

  if (!/^(ALL|ASSGN|NPGR|UA|PROG|SYS(\w{2,3})?|[A-Z]\w)$/.test(subject) && !addressOf(subject))
    throw unknown(subject);
  const running = floor.leases.flatMap(({ partition, devices }) =>
    devices.filter(({ unit }) => unit).map((device) => ({ ...device, partition })),
  );
  const stored = standards.flatMap((standard): AssignmentRow[] => {
    const read = readStandard(standard);
    const partition = standard.area.slice('ASSGN '.length);
    if (
      read?.kind !== 'assign' ||
      running.some((row) => row.partition === partition && row.unit === read.unit)
    )
      return [];
    return [{ partition, unit: read.unit, target: targetText(read.target), address: '', permanent: true }];
  });
  if (subject === 'UA') {
    const named = [...running.map(({ address }) => address), ...stored.map(({ target }) => target)];
    const taken = new Set(named.flatMap((text) => text.split(/[(,)]/)));
    return volumeLines(
      floor.units.filter(({ address }) => !taken.has(address)),
      floor,
    );
  }
  return assignmentLines([...running, ...stored], addressOf(subject) ?? subject.slice(0, 16));
}

/** `given` is a partition, for the labels that its jobs get, or the first word of an area. */
export function labelAreaLines(standards: readonly Standard[], given = ''): string[] {
  const subject = given === 'STD' ? 'STDLABEL' : given;
  if (!/^(STDLABEL|PARSTD|CLASSTD|SETPARM|[A-Z]\w|)$/.test(subject)) throw unknown(subject);
  const isShown = (area: string): boolean =>
    /^(STDLABEL|PARSTD|CLASSTD|SETPARM|)$/.test(subject)
      ? area.startsWith(subject)
      : labelAreasOf(subject).includes(area);
  const labels = standards.filter(({ area }) => !area.startsWith('ASSGN') && isShown(area));
  if (labels.length === 0) return ['NO STANDARD LABELS MATCH'];
  return labels.flatMap(({ area, statements }, index) => [
    ...(labels[index - 1]?.area === area ? [] : [area]),
    ...statements.map((statement) => `  ${statement}`),
  ]);
}

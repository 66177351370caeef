// Gives effect to ASSGN, RESET and CLOSE: takes and gives up devices, and opens and closes system files.

import { type Device, DeviceClass } from '../../../lib/contracts/gen/opsframe/devices/v1/device.ts';
import type { Assign } from '../../../lib/jcl/device-statements.ts';
import type { Cards, JobState } from '../../../lib/jcl/index.ts';
import { assignmentOf, systemFileUnits, targetText } from '../../../lib/jcl/run/standards.ts';
import type { RunWith } from '../job/run.ts';
import type { JobFiles } from './job-files.ts';
import { devicesFor } from './labels.ts';
import { type Medium, SystemFiles } from './system-files.ts';
import { unusable } from './unusable.ts';

type RunParts = RunWith<'reporter' | 'leases' | 'stop' | 'asUser' | 'print', 'site' | 'services'>;

const spooledClasses: Record<string, DeviceClass> = {
  SYSIN: DeviceClass.READER,
  SYSIPT: DeviceClass.READER,
  SYSRDR: DeviceClass.READER,
  SYSLST: DeviceClass.PRINTER,
  SYSPCH: DeviceClass.PUNCH,
};

function mediumOf(assignment: Assign | undefined, [device]: readonly Device[]): Medium {
  const kind = assignment?.target.kind;
  if (kind === 'ignored' || kind === 'unassigned') return kind;
  if (device?.class === DeviceClass.TAPE) return 'tape';
  return device?.class === DeviceClass.DISK || assignment?.volume ? 'disk' : 'spool';
}

export class Assignments {
  readonly systemFiles: SystemFiles;

  private readonly run: RunParts;
  /** By unit: the statement that has been given effect. */
  private readonly known = new Map<string, Assign>();

  constructor(run: RunParts, files: JobFiles, directory: () => string) {
    this.run = run;
    this.systemFiles = new SystemFiles(run, files, directory);
  }

  /** Follows a change of the units' assignments. Gives the statements of a reader that is now on disk or tape. */
  async follow(state: JobState, units: readonly string[]): Promise<Cards | undefined> {
    let cards: Cards | undefined;
    for (const unit of units) {
      const own = state.assignments.findLast((each) => each.unit === unit && !each.alternate);
      if (own && own === this.known.get(unit)) continue;
      if (own) this.known.set(unit, own);
      else this.known.delete(unit);

      const isSystemFile = systemFileUnits.includes(unit);
      if (isSystemFile) await this.systemFiles.close(unit);
      const medium = await this.take(unit, own, assignmentOf(state.assignments, unit));
      if (isSystemFile) cards = await this.systemFiles.open(state, unit, medium, own?.permanent ?? false);
    }
    return cards;
  }

  private async take(unit: string, own: Assign | undefined, final: Assign | undefined): Promise<Medium> {
    const { leases, runtime } = this.run;
    if (!own || !final || (final.target.kind !== 'addresses' && final.target.kind !== 'generic')) {
      await leases.unassign(unit);
      return own?.target.kind === 'unit' && !final ? 'spool' : mediumOf(final, []);
    }

    const { devices } = await runtime.services.units.listDevices({}, await this.run.asUser());
    const isWork = ({ volume }: Device): number => Number(runtime.site.devices.workVolumes.includes(volume));
    const fitting = devicesFor(
      final,
      devices.toSorted((one, other) => isWork(other) - isWork(one)),
    );
    const [first] = fitting;
    const spooled = spooledClasses[unit];
    if (first && spooled && ![spooled, DeviceClass.DISK, DeviceClass.TAPE].includes(first.class))
      throw unusable(
        `1A01D ${unit} cannot be on ${first.address}, a ${first.type}. Assign it to a ${DeviceClass[spooled].toLowerCase()}, a disk or a tape`,
      );
    const medium = mediumOf(final, fitting);
    // The spool stands in for the reader, punch and printer of a system unit.
    const isSpooled = medium === 'spool' && !/\d$/.test(unit);
    const addresses = isSpooled ? [] : fitting.map(({ address }) => address);
    const target = targetText(own.target);
    own.address = await leases.assign({ unit, target, addresses, permanent: own.permanent });
    return medium;
  }
}

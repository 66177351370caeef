// The IDCAMS commands that copy clusters with their definitions: EXPORT, IMPORT, BACKUP and RESTORE.
import { isCluster } from '../../../../lib/client/data-sets.ts';
import {
  type DataSet,
  Organization,
  Output,
} from '../../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { assignmentOf } from '../../../../lib/jcl/run/standards.ts';
import { RecordError, unknownFormat } from '../../../../lib/records/format.ts';
import type { LabelledFile } from '../../files/labels.ts';
import { writeWhole } from '../../files/whole-files.ts';
import { partNamesOf, requireFreeParts, restoreCluster, restoreParts } from '../disks/cluster-restore.ts';
import { type Carried, dumpOf, readDump } from '../disks/volume-dump.ts';
import { carriedOf, listed } from '../disks/volume-files.ts';
import type { UtilityStep } from '../step.ts';
import { componentsOf, entryOf, fileOf, idOf, lookUp, matches } from './entries.ts';
import type { CommandOf } from './language/commands.ts';
import type { Wanted } from './language/copies.ts';

const backupFileId = 'OPSFRAME.VSAM';
const requestId = '';

function namesOf(dataSet: DataSet): string[] {
  return [dataSet.fileId, ...partNamesOf(dataSet)];
}

/** An alternate index travels as its definition and its paths, since it can be built again. */
function indexAlone(entry: DataSet): Carried {
  const indexes = entry.indexes.filter(({ name }) => name === entry.fileId);
  const paths = entry.paths.filter(({ index }) => index === entry.fileId);
  return { dataSet: { ...entry, indexes, paths, bytes: 0, records: 0 }, data: () => [] };
}

export class Copies {
  private readonly step: UtilityStep;
  /** Where this step has written copies. */
  private readonly places = new Set<string>();

  constructor(step: UtilityStep) {
    this.step = step;
  }

  async export(command: CommandOf<'export'>): Promise<number> {
    const { step } = this;
    const { files } = step;
    const entry = await entryOf(step, { name: command.name, byLabel: false });
    const { fileId, volume, etag, organization } = entry;
    const isIndex = organization === Organization.AIX;
    if (organization === Organization.PATH || !(isCluster(entry) || entry.managed))
      throw new RecordError(`${fileId} is no cluster or alternate index: name one, or copy it with REPRO`);
    const isRetained = !isIndex && Number(entry.expireTime) > step.runtime.clock.now();
    if (!command.temporary && !command.purge && isRetained)
      throw new RecordError(`${fileId} has not expired, and EXPORT would delete it: add TEMPORARY or PURGE`);

    const carried = isIndex
      ? indexAlone(entry)
      : await carriedOf(step, { ...entry, readOnly: command.inhibitTarget });
    await this.write(await fileOf(step, command.output), [carried]);

    const name = { requestId, fileId, volume };
    if (!command.temporary) {
      await files.disks.deleteDataSet({ ...name, purge: true, etag }, await files.asUser());
      await step.print([`IDC0550I ENTRY ${fileId} DELETED`]);
    } else if (!isIndex) {
      const readOnly = command.inhibitSource || undefined;
      await files.disks.alterDataSet({ ...name, exported: true, readOnly }, await files.asUser());
    }
    return 0;
  }

  async import({ input, objects, target, purge }: CommandOf<'import'>): Promise<number> {
    const { step } = this;
    const [only, second] = await this.read(await fileOf(step, input));
    if (!only || second)
      throw new RecordError(`${input.name} does not hold exactly one cluster: use RESTORE`);
    const known = [...namesOf(only.dataSet), ...Object.values(componentsOf(only.dataSet))];
    const stranger = objects.find(({ name }) => !known.includes(idOf(step, name)));
    if (stranger)
      throw new RecordError(
        `${input.name} holds ${only.dataSet.fileId}, and no ${stranger.name}: correct OBJECTS or the file`,
      );

    const carried = await this.placed(only, objects);
    const { fileId, organization } = carried.dataSet;
    const named = target && (await fileOf(step, target)).output?.fileId.toUpperCase();
    if (named && named !== fileId)
      throw new RecordError(
        `the copy is of ${fileId}, not ${named}: add OBJECTS((${fileId} NEWNAME(${named})))`,
      );

    const old = await lookUp(step, fileId);
    if (old && organization !== Organization.AIX && old.bytes > 0) {
      if (!old.exported)
        throw new RecordError(
          `${fileId} exists, and was not exported as TEMPORARY since it was last written: delete it first, or give a NEWNAME`,
        );
      if (!purge && Number(old.expireTime) > step.runtime.clock.now())
        throw new RecordError(`${fileId} has not expired: add PURGE to replace it`);
    }
    await this.bringBack([carried]);
    return 0;
  }

  async backUp({ patterns, excluded, label }: CommandOf<'backup'>): Promise<number> {
    const all = await listed(this.step, { clusters: true });
    const carried: Carried[] = [];
    for (const dataSet of this.chosen(all, patterns, excluded, 'the catalog'))
      carried.push(await carriedOf(this.step, dataSet));
    await this.write(await this.backupFile(label, 'SYS005'), carried);
    return 0;
  }

  async restore({ objects, excluded, label }: CommandOf<'restore'>): Promise<number> {
    const all = await this.read(await this.backupFile(label, 'SYS004'));
    const patterns = objects.map(({ name }) => name);
    const chosen = this.chosen(
      all.map(({ dataSet }) => dataSet),
      patterns,
      excluded,
      'the backup',
    );
    const carried: Carried[] = [];
    for (const each of all) if (chosen.includes(each.dataSet)) carried.push(await this.placed(each, objects));
    await this.bringBack(carried);
    return 0;
  }

  /** The name of an index or a path chooses its cluster. */
  private chosen(all: DataSet[], patterns: string[], excluded: string[], place: string): DataSet[] {
    const fits = (pattern: string, names: string[]): boolean =>
      names.some((name) => matches(idOf(this.step, pattern), name));
    const missing = patterns.find((pattern) => !all.some((each) => fits(pattern, namesOf(each))));
    if (missing)
      throw new RecordError(`${place} has no cluster ${missing}, so nothing was copied: correct the name`);
    const chosen = all.filter(
      (each) =>
        patterns.some((pattern) => fits(pattern, namesOf(each))) &&
        !excluded.some((pattern) => fits(pattern, [each.fileId])),
    );
    if (chosen.length === 0) throw new RecordError('EXCLUDE leaves nothing to copy: correct it');
    return chosen;
  }

  /** With the names and the volume that OBJECTS gives. Otherwise it goes where it is now, or where it was. */
  private async placed(carried: Carried, objects: readonly Wanted[]): Promise<Carried> {
    const { step } = this;
    const { dataSet } = carried;
    const current = (old: string): string => {
      const newName = objects.find(({ name }) => idOf(step, name) === old)?.newName;
      return newName ? idOf(step, newName) : old;
    };
    if (objects.some(({ name, newName }) => newName && name.endsWith('*')))
      throw new RecordError('a name with * cannot have a NEWNAME: list the names');

    const fileId = current(dataSet.fileId);
    const serials = (await step.files.volumes()).map(({ serial }) => serial);
    const given = objects.find(
      ({ name, volume }) => volume && matches(idOf(step, name), dataSet.fileId),
    )?.volume;
    if (given && !serials.includes(given))
      throw new RecordError(`volume ${given} is on no device: correct VOLUMES`);
    const volume =
      given ?? (await lookUp(step, fileId))?.volume ?? serials.find((each) => each === dataSet.volume) ?? '';
    // Two clusters must not answer to one component's name.
    const component = (old: string): string =>
      fileId !== dataSet.fileId && current(old) === old ? '' : current(old);
    return {
      ...carried,
      dataSet: {
        ...dataSet,
        fileId,
        volume,
        dataName: component(dataSet.dataName),
        indexName: component(dataSet.indexName),
        indexes: dataSet.indexes.map((index) => ({ ...index, name: current(index.name) })),
        paths: dataSet.paths.map(({ name, index }) => ({ name: current(name), index: current(index) })),
      },
    };
  }

  /** It checks the names of all before it writes any. */
  private async bringBack(carried: readonly Carried[]): Promise<void> {
    const { step } = this;
    for (const { dataSet } of carried) {
      const old = await lookUp(step, dataSet.fileId);
      if (old && (old.base !== dataSet.base || isCluster(old) !== isCluster(dataSet)))
        throw new RecordError(`${old.fileId} is now another kind of entry: delete it, or give a NEWNAME`);
      await requireFreeParts(step, dataSet, dataSet.base || dataSet.fileId);
    }

    for (const each of carried) {
      const { fileId, volume, base, format, expireTime, managed, records } = each.dataSet;
      if (base) await restoreParts(step, each.dataSet, base);
      else if (isCluster(each.dataSet)) await restoreCluster(step, each);
      else {
        const file = { fileId, volume, format, expireTime, managed, layout: each.layout, scratch: [fileId] };
        await step.files.write(fileId, Output.create(file), each.data);
      }
      await step.print([`IDC0604I ${fileId} IS RESTORED${base ? '' : `: ${records} RECORDS`}`]);
    }
  }

  private async backupFile(label: string | undefined, unit: string): Promise<LabelledFile> {
    const { files, state } = this.step;
    if (label) return files.locate(state, label);
    if (!assignmentOf(state.assignments, unit))
      throw new RecordError(
        `${unit} is not assigned: add // ASSGN ${unit},TAPE,VOL=serial, or STDLABEL(name)`,
      );
    return files.tapes.locate(state, { kind: 'tape-label', file: unit, fileId: backupFileId });
  }

  private async write(file: LabelledFile, carried: readonly Carried[]): Promise<void> {
    const { name, output, tape, vsam } = file;
    if (!output)
      throw new RecordError(`${name} is assigned IGN, so there would be no copy: assign it to a device`);
    const fileId = output.fileId.toUpperCase();
    const place = tape ? `${tape.serial ?? tape.slot} ${tape.number}` : fileId;
    if (this.places.has(place) || (!tape && carried.some(({ dataSet }) => dataSet.fileId === fileId)))
      throw new RecordError(
        `${name} would overwrite what this step copies or has copied: give it its own file id or file sequence number`,
      );
    if (vsam && (vsam.open === 'OLD' || vsam.close !== 'KEEP'))
      throw new RecordError(`the DISP of ${name} would not keep the copy as it is: write DISP=(NEW,KEEP)`);

    await writeWhole(this.step.files, file, { format: unknownFormat, data: () => dumpOf(carried) });
    this.places.add(place);
    await this.step.print(
      carried.map(({ dataSet }) => `IDC0594I ${dataSet.fileId} IS COPIED: ${dataSet.records} RECORDS`),
    );
  }

  private async read(file: LabelledFile): Promise<Carried[]> {
    // The name becomes that of a file in the job's directory, which a file id must not.
    const { path, dataSet } = await this.step.files.stage(
      { ...file, name: /^[\w$#@]+$/.test(file.name) ? file.name : 'IMPORT' },
      true,
    );
    if (!dataSet)
      throw new RecordError(`${file.output?.fileId ?? file.name} does not exist: correct its name`);
    return readDump(
      path,
      `${file.name} was not written by Opsframe's EXPORT or BACKUP: bring a mainframe's cluster over with REPRO`,
    );
  }
}

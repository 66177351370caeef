/** Reads EXPORT, IMPORT, BACKUP and RESTORE. */
import { RecordError } from '../../../../../lib/records/format.ts';
import { type Nothing, ofErasing, oneCatalog, withoutMeaning } from './definitions.ts';
import { type FileChoice, readFile } from './files.ts';
import { type Parameter, Parameters, unquoted } from './parameters.ts';

/** An entry of OBJECTS. For RESTORE, its name may end in `*`. */
export interface Wanted {
  readonly name: string;
  readonly newName: string | undefined;
  readonly volume: string | undefined;
}

export type Copying =
  | {
      kind: 'export';
      name: string;
      output: FileChoice;
      temporary: boolean;
      purge: boolean;
      inhibitSource: boolean;
      inhibitTarget: boolean;
    }
  | { kind: 'import'; input: FileChoice; objects: Wanted[]; target: FileChoice | undefined; purge: boolean }
  /** Without a `label`, these two use the tape on SYS005 and on SYS004. */
  | { kind: 'backup'; patterns: string[]; excluded: string[]; label: string | undefined }
  | { kind: 'restore'; objects: Wanted[]; excluded: string[]; label: string | undefined };

export const ofExport = `CIMODE CIM RECORDMODE RECM PERMANENT PERM NOPURGE NPRG NOINHIBITSOURCE NINHS NOINHIBITTARGET NINHT ${ofErasing}`;
export const ofBackup =
  'BLOCKSIZE BLKSZ BUFFERS BFRS COMPACT CMPCT NOCOMPACT REWIND REW UNLOAD UNLD XREF NOXREF';

function readWanted([first, ...rest]: readonly Parameter[], usualVolume: string | undefined): Wanted {
  if (!first?.word) throw new RecordError('an entry of OBJECTS has no name: write OBJECTS((name) ...)');
  const parameters = new Parameters(rest);
  const wanted = {
    name: unquoted(first.word),
    newName: parameters.name('NEWNAME NEWNM'),
    volume: parameters.name('VOLUMES VOLUME VOL') ?? usualVolume,
  };
  parameters.finish(
    'OBJECTS',
    `${withoutMeaning} DATAVOLUMES DVOL INDEXVOLUMES IVOL DATARECORDS DREC INDEXCISIZE`,
  );
  return wanted;
}

/** Each entry has its own parentheses, which a single one may do without. */
function readObjects(parameters: Parameters): Wanted[] {
  const volume = parameters.name('VOLUMES VOLUME VOL');
  const list = parameters.take('OBJECTS OBJECT OBJ') ?? [];
  if (list.every(({ word }) => word === '')) return list.map(({ inner }) => readWanted(inner, volume));
  if (list.every(({ inner }) => inner.length === 0)) return list.map((each) => readWanted([each], volume));
  return [readWanted(list, volume)];
}

function readSelection(parameters: Parameters): { excluded: string[]; label: string | undefined } {
  return {
    excluded: parameters.words('EXCLUDE EXCL')?.map(unquoted) ?? [],
    label: parameters.name('STDLABEL SLBL'),
  };
}

export function readExport(parameters: Parameters, name: string): Copying | Nothing {
  if (parameters.flag('DISCONNECT DCON')) return oneCatalog;
  return {
    kind: 'export',
    name,
    output: readFile(parameters, 'OUTFILE OFILE', 'OUTDATASET ODS'),
    temporary: parameters.flag('TEMPORARY TEMP'),
    purge: parameters.flag('PURGE PRG'),
    inhibitSource: parameters.flag('INHIBITSOURCE INHS'),
    inhibitTarget: parameters.flag('INHIBITTARGET INHT'),
  };
}

export function readImport(parameters: Parameters): Copying | Nothing {
  if (parameters.flag('CONNECT CON')) {
    parameters.take('OBJECTS OBJECT OBJ');
    return oneCatalog;
  }
  const hasTarget = parameters.has('OUTFILE OFILE OUTDATASET ODS');
  return {
    kind: 'import',
    input: readFile(parameters, 'INFILE IFILE', 'INDATASET IDS'),
    objects: readObjects(parameters),
    target: hasTarget ? readFile(parameters, 'OUTFILE OFILE', 'OUTDATASET ODS') : undefined,
    purge: parameters.flag('PURGE PRG'),
  };
}

export function readBackup(parameters: Parameters, patterns: string[]): Copying {
  return { kind: 'backup', patterns, ...readSelection(parameters) };
}

export function readRestore(parameters: Parameters): Copying {
  const objects = readObjects(parameters);
  if (objects.length === 0)
    throw new RecordError('RESTORE names nothing: add OBJECTS((name) ...) or OBJECTS(*)');
  return { kind: 'restore', objects, ...readSelection(parameters) };
}

/** Reads one IDCAMS command. */
import { RecordError } from '../../../../../lib/records/format.ts';
import {
  type Copying,
  ofBackup,
  ofExport,
  readBackup,
  readExport,
  readImport,
  readRestore,
} from './copies.ts';
import {
  type Alteration,
  catalogKinds,
  type Definition,
  type Nothing,
  ofCatalogs,
  ofErasing,
  oneCatalog,
  readAlter,
  readDefine,
  withoutMeaning,
} from './definitions.ts';
import { type FileChoice, type Reading, readFile, readReading } from './files.ts';
import { Parameters, parametersOf, Unsupported, unquoted } from './parameters.ts';

export type PrintStyle = 'CHARACTER' | 'HEX' | 'DUMP';

const entryTypes = {
  CLUSTER: 'CLUSTER CL',
  AIX: 'ALTERNATEINDEX AIX',
  PATH: 'PATH',
  NONVSAM: 'NONVSAM NVSAM',
};
export type EntryType = keyof typeof entryTypes;

export type Command =
  | Definition
  | Alteration
  | Copying
  | Nothing
  | { kind: 'delete'; names: string[]; type: EntryType | undefined; purge: boolean }
  | { kind: 'listcat'; patterns: string[] }
  | { kind: 'build-index'; base: FileChoice; indexes: FileChoice[] }
  | ({ kind: 'repro'; output: FileChoice; replace: boolean; reuse: boolean } & Reading)
  | ({ kind: 'print'; style: PrintStyle } & Reading)
  | { kind: 'verify'; input: FileChoice }
  | { kind: 'cancel'; scope: 'JOB' | 'STEP' };

export type CommandOf<Kind> = Extract<Command, { kind: Kind }>;

interface Verb {
  readonly spellings: string;
  readonly withoutMeaning: string;
  /** What stands first, without a keyword: one name, or also a list of them in parentheses. */
  readonly subject?: 'name' | 'names';
  read(parameters: Parameters, subject: string[]): Command;
}

function readDelete(parameters: Parameters, names: string[]): Command {
  const purge = parameters.flag('PURGE PRG');
  if (parameters.flag(catalogKinds)) return oneCatalog;
  if (names.some((name) => name.includes('*')))
    throw new Unsupported('DELETE does not take a name with *: list the names');
  const type = (['CLUSTER', 'AIX', 'PATH', 'NONVSAM'] as const).find((each) =>
    parameters.flag(entryTypes[each]),
  );
  return { kind: 'delete', names, type, purge };
}

function readListcat(parameters: Parameters): Command {
  const levels = parameters.words('LEVEL LVL')?.map((level) => `${unquoted(level)}.*`);
  const patterns = levels ?? parameters.words('ENTRIES ENTRY ENT')?.map(unquoted) ?? ['*'];
  const ofClusters = parameters.has('CLUSTER CL DATA INDEX IX ALTERNATEINDEX AIX PATH');
  return parameters.has(catalogKinds) && !ofClusters ? oneCatalog : { kind: 'listcat', patterns };
}

function readBuildIndex(parameters: Parameters): Command {
  const labels = parameters.words('OUTFILE OFILE');
  const names = labels ?? parameters.words('OUTDATASET ODS');
  if (!names) throw new RecordError('OUTFILE(name) or OUTDATASET(index) is missing: add one');
  return {
    kind: 'build-index',
    base: readFile(parameters, 'INFILE IFILE', 'INDATASET IDS'),
    indexes: names.map((name) => ({ name: unquoted(name), byLabel: labels !== undefined })),
  };
}

const verbs: Verb[] = [
  { spellings: 'DEFINE DEF', withoutMeaning: `${ofCatalogs} DATA INDEX IX`, read: readDefine },
  {
    spellings: 'ALTER',
    withoutMeaning: `${ofCatalogs} ${withoutMeaning} ADDVOLUMES AVOL REMOVEVOLUMES RVOL UPGRADE UPG NOUPGRADE NUPG UPDATE UPD NOUPDATE NUPD`,
    subject: 'name',
    read: (parameters, [name = '']) => readAlter(parameters, name),
  },
  {
    spellings: 'DELETE DEL',
    withoutMeaning: `${ofCatalogs} ${ofErasing} NOPURGE NPRG SCRATCH SCR FORCE FRC NOFORCE NFRC IGNOREERROR`,
    subject: 'names',
    read: readDelete,
  },
  {
    spellings: 'LISTCAT LISTC',
    withoutMeaning: `${ofCatalogs} ${catalogKinds} ${Object.values(entryTypes).join(' ')} ALL NAME VOLUME VOL ALLOCATION ALLOC DATA INDEX IX`,
    read: readListcat,
  },
  {
    spellings: 'BLDINDEX BIX',
    withoutMeaning: `${ofCatalogs} EXTERNALSORT ESORT INTERNALSORT ISORT WORKVOLUMES WVOL WORKFILES WFILE`,
    read: readBuildIndex,
  },
  {
    spellings: 'REPRO',
    withoutMeaning: 'NOREPLACE NREP NOREUSE NRUS',
    read: (parameters) => ({
      kind: 'repro',
      ...readReading(parameters),
      output: readFile(parameters, 'OUTFILE OFILE', 'OUTDATASET ODS'),
      replace: parameters.flag('REPLACE REP'),
      reuse: parameters.flag('REUSE RUS'),
    }),
  },
  {
    spellings: 'PRINT',
    withoutMeaning: 'DUMP',
    read: (parameters) => ({
      kind: 'print',
      ...readReading(parameters),
      style: parameters.flag('CHARACTER CHAR') ? 'CHARACTER' : parameters.flag('HEX') ? 'HEX' : 'DUMP',
    }),
  },
  {
    spellings: 'VERIFY VFY',
    withoutMeaning: '',
    read: (parameters) => ({ kind: 'verify', input: readFile(parameters, 'FILE', 'DATASET DS') }),
  },
  {
    spellings: 'EXPORT EXP',
    withoutMeaning: `${ofCatalogs} ${ofExport} INFILE IFILE`,
    subject: 'name',
    read: (parameters, [name = '']) => readExport(parameters, name),
  },
  { spellings: 'IMPORT IMP', withoutMeaning: `${ofCatalogs} ${ofErasing} NOPURGE NPRG`, read: readImport },
  { spellings: 'BACKUP', withoutMeaning: `${ofCatalogs} ${ofBackup}`, subject: 'names', read: readBackup },
  { spellings: 'RESTORE', withoutMeaning: `${ofCatalogs} ${ofBackup}`, read: readRestore },
];

/** A guard that cannot be read must stop the commands after it all the same. */
function readCancel(words: readonly string[]): Command {
  const scope = words.join(' ') || 'STEP';
  if (scope === 'JOB' || scope === 'STEP') return { kind: 'cancel', scope };
  throw new Unsupported('CANCEL cannot be read: write CANCEL JOB or CANCEL STEP');
}

export function readCommand([word = '', ...rest]: readonly string[]): Command {
  if (word === 'CANCEL') return readCancel(rest);
  const verb = verbs.find(({ spellings }) => spellings.split(' ').includes(word));
  if (!verb)
    throw new Unsupported(
      `${word.slice(0, 30)} is not a command that Opsframe's IDCAMS has: use ${verbs.map(({ spellings }) => spellings.split(' ')[0]).join(', ')}, CANCEL, IF or SET`,
    );

  const all = parametersOf(rest);
  const first = verb.subject && all.shift();
  const subject = !first ? [] : first.word === '' ? first.inner.map((each) => each.word) : [first.word];
  if (
    verb.subject &&
    (subject.length === 0 || subject.includes('') || (first?.word && first.inner.length > 0))
  )
    throw new RecordError(`${word} names nothing: give a file id after it`);
  if (verb.subject === 'name' && subject.length > 1)
    throw new RecordError(`${word} takes one name: repeat it for each`);

  const parameters = new Parameters(all);
  const command = verb.read(parameters, subject.map(unquoted));
  parameters.finish(word, verb.withoutMeaning);
  return command;
}

/** Reads one IDCAMS command. */
import { RecordError, type RecordFormat } from '../../../../../lib/records/format.ts';
import { type Parameter, Parameters, parametersOf, unquoted } from './parameters.ts';

export interface FileChoice {
  /** A DLBL's name, or else a file id. */
  readonly name: string;
  readonly byLabel: boolean;
  /** From ENVIRONMENT. */
  readonly format?: Pick<RecordFormat, 'kind' | 'recordBytes'> | undefined;
}

export interface Range {
  readonly skip: number;
  readonly count: number;
  /** As written: text, quoted text or X'hex'. */
  readonly fromKey: string | undefined;
  readonly toKey: string | undefined;
}

export interface Reading {
  readonly input: FileChoice;
  readonly range: Range;
}

export type PrintStyle = 'CHARACTER' | 'HEX' | 'DUMP';

export type Command =
  | {
      kind: 'define';
      name: string;
      volume: string;
      format: RecordFormat;
      key: { offset: number; length: number } | undefined;
    }
  | { kind: 'delete'; names: string[]; purge: boolean }
  | { kind: 'listcat'; patterns: string[] }
  | ({ kind: 'repro'; output: FileChoice; replace: boolean; reuse: boolean } & Reading)
  | ({ kind: 'print'; style: PrintStyle } & Reading)
  | { kind: 'verify'; input: FileChoice }
  | { kind: 'nothing'; reason: string };

const ofCatalogs = 'CATALOG CAT FILE';
/** Space is found as it is needed, and there are no control intervals, buffers or components. */
const ofSpace = [
  'CYLINDERS CYL TRACKS TRK RECORDS REC BLOCKS BLK FREESPACE FSPC CONTROLINTERVALSIZE CISZ CNVSZ BUFFERSPACE BUFSP BUFSPC',
  'SHAREOPTIONS SHR REUSE RUS NOREUSE NRUS UNIQUE UNQ SUBALLOCATION SUBAL NOALLOCATION NAL SPEED RECOVERY RCVY IMBED IMBD',
  'NOIMBED NIMBD REPLICATE REPL NOREPLICATE NREPL NOERASE NERAS SPANNED SPND NONSPANNED NSPND ORDERED UNORDERED UNORD',
  'WRITECHECK WCK NOWRITECHECK NWCK USECLASS COMPRESSED NOCOMPRESSED DEFAULTVOLUMES DFVOL FILE TO FOR',
].join(' ');

function readDefine(parameters: Parameters): Command {
  if (parameters.flag('SPACE SPC MASTERCATALOG MCAT USERCATALOG UCAT'))
    return {
      kind: 'nothing',
      reason: 'NOTHING TO DO: THERE IS ONE CATALOG, AND IT FINDS SPACE AS IT IS NEEDED',
    };

  const cluster = parameters.take('CLUSTER CL');
  const components = [parameters.take('DATA') ?? [], parameters.take('INDEX IX') ?? []];
  parameters.finish('DEFINE', ofCatalogs);
  if (!cluster) throw new RecordError('DEFINE needs CLUSTER(NAME(name) ...): add it');

  // What the data component says wins over the cluster.
  const [own, data, index] = [cluster, ...components].map((each) => new Parameters(each));
  const either = <T>(read: (from: Parameters) => T | undefined): T | undefined => {
    const [ofData, ofCluster] = [data && read(data), own && read(own)];
    return ofData ?? ofCluster;
  };
  const [name] = own?.words('NAME') ?? [];
  if (name === undefined) throw new RecordError('the cluster has no NAME: add it');

  const keyed = !own?.flag('NONINDEXED NIXD');
  const [length = 64, offset = 0] = either((from) => from.numbers('KEYS')) ?? [];
  const [average = 4089, longest = average] = either((from) => from.numbers('RECORDSIZE RECSZ')) ?? [];
  const [volume = ''] = either((from) => from.words('VOLUMES VOLUME VOL')) ?? [];
  const [page = ''] = own?.words('CODEPAGE') ?? [];
  for (const each of [own, data, index])
    each?.finish('DEFINE CLUSTER', `${ofSpace} INDEXED IXD NAME VOLUMES VOLUME VOL`);

  const format = {
    kind: average === longest ? 'FIXED' : 'VARIABLE',
    recordBytes: longest,
    blockBytes: 0,
    codePage: page,
  } as const;
  return {
    kind: 'define',
    name: unquoted(name),
    volume,
    format,
    key: keyed ? { offset, length } : undefined,
  };
}

function readEnvironment(inner: readonly Parameter[]): FileChoice['format'] {
  const file = new Parameters(inner);
  const environment = new Parameters(file.take('ENVIRONMENT ENV') ?? []);
  file.finish('a file');

  const [form = ''] = environment.words('RECORDFORMAT RECFM') ?? [];
  const [blockBytes = 0] = environment.numbers('BLOCKSIZE BLKSZ') ?? [];
  const [recordBytes = /^(F|FIXUNB)$/.test(form) ? blockBytes : 0] =
    environment.numbers('RECORDSIZE RECSZ') ?? [];
  environment.finish('ENVIRONMENT', 'PRIMEDATADEVICE PDEV');

  if (form === '') return recordBytes > 0 ? { kind: 'FIXED', recordBytes } : undefined;
  if (/^(FB?|FIXUNB|FIXBLK)$/.test(form)) return { kind: 'FIXED', recordBytes };
  if (/^(VB?|SB?|VARUNB|VARBLK|SPNUNB|SPNBLK)$/.test(form)) return { kind: 'VARIABLE', recordBytes };
  if (/^(U|UNDEF)$/.test(form)) return { kind: 'UNDEFINED', recordBytes };
  throw new RecordError(
    `${form.slice(0, 30)} is not a record format: use FIXUNB, FIXBLK, VARUNB, VARBLK or UNDEF`,
  );
}

function readFile(parameters: Parameters, ofLabel: string, ofDataSet: string): FileChoice {
  const labelled = parameters.take(ofLabel);
  const [first, ...rest] = labelled ?? parameters.take(ofDataSet) ?? [];
  if (!first)
    throw new RecordError(
      `${ofLabel.split(' ')[0]}(name) or ${ofDataSet.split(' ')[0]}(file id) is missing: add one`,
    );
  return { name: unquoted(first.word), byLabel: labelled !== undefined, format: readEnvironment(rest) };
}

function readReading(parameters: Parameters): Reading {
  return {
    input: readFile(parameters, 'INFILE IFILE', 'INDATASET IDS'),
    range: {
      skip: parameters.numbers('SKIP')?.[0] ?? 0,
      count: parameters.numbers('COUNT')?.[0] ?? Number.POSITIVE_INFINITY,
      fromKey: parameters.words('FROMKEY FKEY')?.[0],
      toKey: parameters.words('TOKEY TKEY')?.[0],
    },
  };
}

interface Verb {
  readonly spellings: string;
  readonly withoutMeaning: string;
  /** `subject` is what stands first, for a verb that `takesSubject`. */
  readonly takesSubject?: true;
  read(parameters: Parameters, subject: string[]): Command;
}

const verbs: Verb[] = [
  { spellings: 'DEFINE DEF', withoutMeaning: `${ofCatalogs} DATA INDEX IX`, read: readDefine },
  {
    spellings: 'DELETE DEL',
    withoutMeaning: `${ofCatalogs} CLUSTER CL NONVSAM NVSAM NOPURGE NPRG NOERASE NERAS SCRATCH SCR`,
    takesSubject: true,
    read(parameters, names) {
      if (names.length === 0)
        throw new RecordError('DELETE names nothing: give a file id, or a list in parentheses');
      return { kind: 'delete', names, purge: parameters.flag('PURGE PRG') };
    },
  },
  {
    spellings: 'LISTCAT LISTC',
    withoutMeaning: `${ofCatalogs} ALL NAME VOLUME VOL ALLOCATION ALLOC CLUSTER CL DATA INDEX IX`,
    read(parameters) {
      const levels = parameters.words('LEVEL LVL')?.map((level) => `${unquoted(level)}.*`);
      return {
        kind: 'listcat',
        patterns: levels ?? parameters.words('ENTRIES ENTRY ENT')?.map(unquoted) ?? ['*'],
      };
    },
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
];

export function readCommand([word = '', ...rest]: readonly string[]): Command {
  const verb = verbs.find(({ spellings }) => spellings.split(' ').includes(word));
  if (!verb)
    throw new RecordError(
      `${word.slice(0, 30)} is not a command that Opsframe's IDCAMS has: use ${verbs.map(({ spellings }) => spellings.split(' ')[0]).join(', ')}, IF or SET`,
    );

  const all = parametersOf(rest);
  const first = verb.takesSubject && all.shift();
  const subject = !first ? [] : first.word === '' ? first.inner.map((each) => each.word) : [first.word];
  const parameters = new Parameters(all);
  const command = verb.read(parameters, subject.map(unquoted));
  parameters.finish(word, verb.withoutMeaning);
  return command;
}

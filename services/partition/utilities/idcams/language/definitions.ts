/** Reads DEFINE and ALTER. */
import type { Expiry } from '../../../../../lib/jcl/device-statements.ts';
import { RecordError, type RecordFormat } from '../../../../../lib/records/format.ts';
import type { Key } from '../../../../../lib/records/keys.ts';
import { type Parameter, Parameters, Unsupported, unquoted } from './parameters.ts';

export interface Nothing {
  kind: 'nothing';
  reason: string;
}

export interface ClusterDefinition {
  kind: 'define';
  name: string;
  volume: string;
  organization: 'KSDS' | 'ESDS' | 'RRDS';
  format: RecordFormat;
  key: Key | undefined;
  reusable: boolean;
  /** Whether ASCII keys are kept in the order that they would have in EBCDIC. */
  ebcdicOrder: boolean | undefined;
  expiry: Expiry | undefined;
  /** The names of its two components, which ALTER and LISTCAT may use for it. */
  dataName: string | undefined;
  indexName: string | undefined;
}

export type Definition =
  | ClusterDefinition
  | { kind: 'define-index'; name: string; base: string; key: Key; unique: boolean }
  | { kind: 'define-path'; name: string; entry: string };

export interface Alteration {
  kind: 'alter';
  name: string;
  newName: string | undefined;
  readOnly: boolean | undefined;
  reusable: boolean | undefined;
  expiry: Expiry | undefined;
}

export const oneCatalog: Nothing = {
  kind: 'nothing',
  reason: 'NOTHING TO DO: THERE IS ONE CATALOG, AND IT FINDS SPACE AS IT IS NEEDED',
};

export const ofCatalogs = 'CATALOG CAT FILE';
export const ofErasing = 'ERASE ERAS NOERASE NERAS';
export const catalogKinds = 'SPACE SPC MASTERCATALOG MCAT USERCATALOG UCAT';

/** Space is found as it is needed, there are no control intervals or buffers, and access goes by owner. */
export const withoutMeaning = [
  'CYLINDERS CYLINDER CYL TRACKS TRACK TRK RECORDS REC BLOCKS BLOCK BLK KILOBYTES KB MEGABYTES MB FREESPACE FSPC',
  'CONTROLINTERVALSIZE CISIZE CISZ CNVSZ BUFFERSPACE BUFSP BUFSPC BUFND BUFNI STRNO KEYRANGES KRNG',
  'SHAREOPTIONS SHAREOPTION SHR UNIQUE UNQ SUBALLOCATION SUBAL NOALLOCATION NAL SPEED RECOVERY RCVY IMBED IMBD',
  'NOIMBED NIMBD REPLICATE REPL NOREPLICATE NREPL SPANNED SPND NONSPANNED NSPND ORDERED ORD UNORDERED UNORD',
  'WRITECHECK WCK NOWRITECHECK NWCK USECLASS USCL COMPRESSED NOCOMPRESSED EXTRALARGEDATASET XXL',
  'VOLUMES VOLUME VOL DEFAULTVOLUMES DFVOL FILE OWNER STORAGECLASS STORCLAS MANAGEMENTCLASS MGMTCLAS LOG',
  'MASTERPW MRPW CONTROLPW CTLPW UPDATEPW UPDPW READPW RDPW CODE ATTEMPTS ATT',
  ofErasing,
].join(' ');

const foreverDays = 9999;

/** An entry with its DATA and INDEX components. What the data component says wins. */
class Components {
  readonly own: Parameters;
  readonly data: Parameters;
  readonly index: Parameters;

  constructor(own: readonly Parameter[], command: Parameters) {
    this.own = new Parameters(own);
    this.data = new Parameters(command.take('DATA') ?? []);
    this.index = new Parameters(command.take('INDEX IX') ?? []);
  }

  either<T>(read: (from: Parameters) => T | undefined): T | undefined {
    const [ofData, ofEntry] = [read(this.data), read(this.own)];
    return ofData ?? ofEntry;
  }

  key(): Key {
    const [length = 64, offset = 0] = this.either((from) => from.numbers('KEYS')) ?? [];
    return { offset, length };
  }

  finish(command: string, more: string): void {
    for (const each of [this.own, this.data, this.index]) {
      each.refuse(
        'LINEAR LIN MODEL DATACLASS DATACLAS',
        'give the organization, KEYS and RECORDSIZE instead',
      );
      each.finish(command, `${withoutMeaning} REUSE RUS NOREUSE NRUS ${more}`);
    }
  }
}

function readExpiry(parameters: Parameters): Expiry | undefined {
  const [days] = parameters.numbers('FOR') ?? [];
  const [date] = parameters.words('TO') ?? [];
  if (date === undefined) {
    if (days === undefined) return undefined;
    return days >= foreverDays ? { year: 99, day: 365 } : { retentionDays: days };
  }
  const [, year, day = 0] = /^(\d\d|\d{4})(\d{3})$/.exec(date)?.map(Number) ?? [];
  if (year === undefined || day < 1 || (day > 366 && year % 100 !== 99) || days !== undefined)
    throw new RecordError('the retention cannot be read: give one of TO(yyyyddd) and FOR(days)');
  return { year, day };
}

/** RECORDFORMAT makes a cluster a sequential file that VSAM manages. */
function readFormat(parts: Components): { format: RecordFormat; isSequential: boolean } {
  const [average = 4089, longest = average] = parts.either((from) => from.numbers('RECORDSIZE RECSZ')) ?? [];
  const [form] = parts.either((from) => from.take('RECORDFORMAT RECFM')) ?? [];
  const [codePage = ''] = parts.own.words('CODEPAGE') ?? [];
  const isFixed = form ? /^(FB?|FIXUNB|FIXBLK)$/.test(form.word) : average === longest;
  if (form && !isFixed && !/^(VB?|VARUNB|VARBLK|U|UNDEF)$/.test(form.word))
    throw new Unsupported(
      `RECORDFORMAT(${form.word.slice(0, 30)}) is not supported: use F, FB(length), V, VB or U`,
    );

  const [recordBytes = longest] = (form?.inner.length && new Parameters([form]).numbers(form.word)) || [];
  return {
    format: { kind: isFixed ? 'FIXED' : 'VARIABLE', recordBytes, blockBytes: 0, codePage },
    isSequential: form !== undefined,
  };
}

function readCluster(parts: Components): ClusterDefinition {
  const { own, data, index } = parts;
  const { format, isSequential } = readFormat(parts);
  const said = {
    KSDS: own.flag('INDEXED IXD'),
    ESDS: own.flag('NONINDEXED NIXD') || isSequential,
    RRDS: own.flag('NUMBERED NUMD'),
  };
  const [organization = 'KSDS', second] = (['KSDS', 'ESDS', 'RRDS'] as const).filter((each) => said[each]);
  if (second) throw new RecordError('a cluster is one of INDEXED, NONINDEXED and NUMBERED: choose one');

  const order = own.name('COLLATE');
  if (order !== undefined && order !== 'ASCII' && order !== 'EBCDIC')
    throw new RecordError(`COLLATE(${order.slice(0, 30)}) is no order: write ASCII or EBCDIC`);

  const key = parts.key();
  const definition = {
    kind: 'define',
    name: own.required('NAME'),
    volume: unquoted(parts.either((from) => from.words('VOLUMES VOLUME VOL'))?.[0] ?? ''),
    organization,
    format,
    key: organization === 'KSDS' ? key : undefined,
    reusable: parts.either((from) => from.choice('REUSE RUS', 'NOREUSE NRUS')) ?? isSequential,
    ebcdicOrder: order && order === 'EBCDIC',
    expiry: readExpiry(own),
    dataName: data.name('NAME'),
    indexName: index.name('NAME'),
  } as const;
  parts.finish('DEFINE CLUSTER', '');
  return definition;
}

function readIndex(parts: Components): Definition {
  const definition = {
    kind: 'define-index',
    name: parts.own.required('NAME'),
    base: parts.own.required('RELATE REL'),
    key: parts.key(),
    unique: parts.either((from) => from.choice('UNIQUEKEY UNQK', 'NONUNIQUEKEY NUNQK')) ?? false,
  } as const;
  parts.finish('DEFINE ALTERNATEINDEX', 'NAME RECORDSIZE RECSZ UPGRADE UPG NOUPGRADE NUPG TO FOR');
  return definition;
}

export function readDefine(parameters: Parameters): Definition | Nothing {
  if (parameters.flag(catalogKinds)) return oneCatalog;
  const cluster = parameters.take('CLUSTER CL');
  if (cluster) return readCluster(new Components(cluster, parameters));
  const index = parameters.take('ALTERNATEINDEX AIX');
  if (index) return readIndex(new Components(index, parameters));

  const inner = parameters.take('PATH');
  if (!inner)
    throw new Unsupported("Opsframe's DEFINE makes a CLUSTER, an ALTERNATEINDEX or a PATH: name one");
  const path = new Parameters(inner);
  const [name, entry] = [path.required('NAME'), path.required('PATHENTRY PENT')];
  path.finish('DEFINE PATH', `${withoutMeaning} UPDATE UPD NOUPDATE NUPD TO FOR`);
  return { kind: 'define-path', name, entry };
}

export function readAlter(parameters: Parameters, name: string): Alteration {
  parameters.refuse(
    'KEYS RECORDSIZE RECSZ UNIQUEKEY UNQK NONUNIQUEKEY NUNQK',
    'define a new cluster or index, and fill it with REPRO or BLDINDEX',
  );
  const lifted = parameters.words('NULLIFY NULL')?.some((word) => ['RETENTION', 'RETN'].includes(word));
  return {
    kind: 'alter',
    name,
    newName: parameters.name('NEWNAME NEWNM'),
    readOnly: parameters.choice('INHIBIT INH', 'UNINHIBIT UNINH'),
    reusable: parameters.choice('REUSE RUS', 'NOREUSE NRUS'),
    expiry: readExpiry(parameters) ?? (lifted ? { retentionDays: 0 } : undefined),
  };
}

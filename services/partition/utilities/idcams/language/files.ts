/** Reads which files a command names, and which of their records. */
import { RecordError, type RecordFormat } from '../../../../../lib/records/format.ts';
import { type Parameter, Parameters, unquoted } from './parameters.ts';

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
  /** Slots of an RRDS. */
  readonly fromNumber: number | undefined;
  readonly toNumber: number | undefined;
}

export interface Reading {
  readonly input: FileChoice;
  readonly range: Range;
}

function readEnvironment(inner: readonly Parameter[]): FileChoice['format'] {
  const file = new Parameters(inner);
  const environment = new Parameters(file.take('ENVIRONMENT ENV') ?? []);
  file.finish('a file');

  const [form = ''] = environment.words('RECORDFORMAT RECFM') ?? [];
  const [blockBytes = 0] = environment.numbers('BLOCKSIZE BLKSZ') ?? [];
  const [recordBytes = /^(F|FIXUNB)$/.test(form) ? blockBytes : 0] =
    environment.numbers('RECORDSIZE RECSZ') ?? [];
  environment.finish('ENVIRONMENT', 'PRIMEDATADEVICE PDEV STDLABEL SLBL REWIND REW UNLOAD UNLD');

  if (form === '') return recordBytes > 0 ? { kind: 'FIXED', recordBytes } : undefined;
  if (/^(FB?|FIXUNB|FIXBLK)$/.test(form)) return { kind: 'FIXED', recordBytes };
  if (/^(VB?|SB?|VARUNB|VARBLK|SPNUNB|SPNBLK)$/.test(form)) return { kind: 'VARIABLE', recordBytes };
  if (/^(U|UNDEF)$/.test(form)) return { kind: 'UNDEFINED', recordBytes };
  throw new RecordError(
    `${form.slice(0, 30)} is not a record format: use FIXUNB, FIXBLK, VARUNB, VARBLK or UNDEF`,
  );
}

export function readFile(parameters: Parameters, ofLabel: string, ofDataSet: string): FileChoice {
  const labelled = parameters.take(ofLabel);
  const [first, ...rest] = labelled ?? parameters.take(ofDataSet) ?? [];
  if (!first)
    throw new RecordError(
      `${ofLabel.split(' ')[0]}(name) or ${ofDataSet.split(' ')[0]}(file id) is missing: add one`,
    );
  return { name: unquoted(first.word), byLabel: labelled !== undefined, format: readEnvironment(rest) };
}

export function readReading(parameters: Parameters): Reading {
  parameters.refuse('FROMADDRESS FADDR TOADDRESS TADDR', 'use SKIP and COUNT');
  return {
    input: readFile(parameters, 'INFILE IFILE', 'INDATASET IDS'),
    range: {
      skip: parameters.numbers('SKIP')?.[0] ?? 0,
      count: parameters.numbers('COUNT')?.[0] ?? Number.POSITIVE_INFINITY,
      fromKey: parameters.words('FROMKEY FKEY')?.[0],
      toKey: parameters.words('TOKEY TKEY')?.[0],
      fromNumber: parameters.numbers('FROMNUMBER FNUM')?.[0],
      toNumber: parameters.numbers('TONUMBER TNUM')?.[0],
    },
  };
}

/** Reads SORT's control statements. */
import { RecordError } from '../../../../../../lib/records/format.ts';
import type { SortControl } from '../control.ts';
import { type Field, type FieldFormat, formats, type SortKey } from '../fields.ts';
import { within } from '../plan.ts';
import { summedFormats } from '../sums.ts';
import { statementsOf } from './cards.ts';
import { conditionOf } from './conditions.ts';
import { type JoinDraft, joinOf, readJoin, readJoinKeys, readReformat } from './join.ts';
import type { Moment } from './moment.ts';
import {
  type Item,
  itemsOf,
  numberOf,
  Operands,
  type Symbols,
  someFormat,
  takeField,
  wrong,
} from './operands.ts';
import { takeOutputGroup } from './outfil.ts';
import { takeReshaping } from './reshaping.ts';

type Draft = Omit<SortControl, 'operation'> & Partial<SortControl> & { joining: JoinDraft };

/** Unless Y2PAST says otherwise, two-digit years lie from so many years ago on. */
const usualYearsPast = 80;
const outputsMax = 100;

interface Statement {
  /** Operands about work files, buffers and messages, which change no result here. */
  readonly withoutMeaning: string;
  read(operands: Operands, into: Draft, moment: Moment): void;
}

function keysOf(items: Item[], usual: FieldFormat | undefined): SortKey[] {
  const keys: SortKey[] = [];
  do {
    const field = takeField(items, usual);
    const order = items.shift();
    if (order !== 'A' && order !== 'D') throw wrong(order, `A or D, or ${someFormat}`);
    if (field.format === 'SS') throw new RecordError('SS is for conditions, and gives no order: use CH');
    keys.push({ ...field, descending: order === 'D' });
  } while (items.length > 0);
  const [, bytesMax] = formats.CH.lengths;
  if (keys.reduce((sum, { length }) => sum + length, 0) > bytesMax)
    throw new RecordError(`the fields are longer than ${bytesMax} bytes in all: shorten them`);
  return keys;
}

function sumFieldsOf(items: Item[], usual: FieldFormat | undefined): Field[] {
  const fields: Field[] = [];
  while (items.length > 0) fields.push(takeField(items, usual));
  const other = fields.find(({ format }) => !summedFormats.some((each) => each === format));
  if (other) throw new RecordError(`a ${other.format} field cannot be added up: give ZD, PD, BI or FI`);
  return fields;
}

/** The operands that SORT, MERGE and OPTION share. */
function takeOptions(operands: Operands, into: Draft, { date }: Moment): void {
  into.skip = operands.number('SKIPREC', undefined, 0) ?? into.skip;
  into.stopAfter = operands.number('STOPAFT') ?? into.stopAfter;
  const past = operands.number('Y2PAST', 3000, 0);
  if (past === undefined) return;
  if (past > 100 && past < 1000) throw wrong(String(past), 'a year, or up to 100 years before this one,');
  into.firstYear = past > 100 ? past : Number.parseInt(date, 10) - past;
}

function rebuilding(stage: 'inrec' | 'outrec'): Statement {
  return {
    withoutMeaning: '',
    read(operands, into, moment) {
      into[stage] = takeReshaping(operands, 'FIELDS', moment);
      if (into[stage]) return;
      operands.finish(stage.toUpperCase());
      throw new RecordError('FIELDS=, BUILD=, OVERLAY= or IFTHEN= is missing: add one');
    },
  };
}

function ordering(operation: 'SORT' | 'MERGE'): Statement {
  return {
    withoutMeaning: 'WORK SIZE FILSZ EQUALS NOEQUALS CKPT CHKPT DYNALLOC',
    read(operands, into, moment) {
      takeOptions(operands, into, moment);
      const fields = operands.list('FIELDS');
      const usual = operands.format();
      const files = operands.take('FILES') ?? operands.take('ORDER');
      into.operation = fields[0] === 'COPY' ? 'COPY' : operation;
      into.keys = fields[0] === 'COPY' ? [] : keysOf(fields, usual);
      into.files = files === undefined ? into.files : numberOf(files, 'a number of files', 9);
    },
  };
}

function selecting(omit: boolean): Statement {
  return {
    withoutMeaning: '',
    read(operands, into, moment) {
      if (into.filter) throw new RecordError('INCLUDE and OMIT cannot both be given: keep one');
      into.filter = { omit, condition: conditionOf(operands.list('COND'), operands.format(), moment) };
    },
  };
}

function alphabetOf(item: Item | undefined): 'ASCII' | 'EBCDIC' | undefined {
  if (item === undefined || item === 'ASCII' || item === 'EBCDIC') return item;
  throw wrong(item, 'ASCII or EBCDIC');
}

const blocking = 'BLKSIZE OPEN CLOSE VOLUME BUFOFF NOTPMK SPAN VSAM ESDS KSDS REUSE TOL';

const statements = new Map<string, Statement>([
  ['SORT', ordering('SORT')],
  ['MERGE', ordering('MERGE')],
  ['INCLUDE', selecting(false)],
  ['OMIT', selecting(true)],
  ['INREC', rebuilding('inrec')],
  ['OUTREC', rebuilding('outrec')],
  [
    'JOINKEYS',
    {
      withoutMeaning: 'NOSEQCK',
      read: (operands, into, moment) => readJoinKeys(operands, into.joining, moment),
    },
  ],
  ['JOIN', { withoutMeaning: '', read: (operands, into) => readJoin(operands, into.joining) }],
  ['REFORMAT', { withoutMeaning: '', read: (operands, into) => readReformat(operands, into.joining) }],
  ['INPFIL', { withoutMeaning: blocking, read: () => undefined }],
  [
    'OUTFIL',
    {
      withoutMeaning: blocking,
      read: (operands, into, moment) => void into.groups.push(takeOutputGroup(operands, moment)),
    },
  ],
  [
    'ALTSEQ',
    {
      withoutMeaning: '',
      read(operands, into) {
        into.alternates = operands.list('CODE').map((pair) => {
          if (typeof pair !== 'string' || !/^[0-9A-F]{4}$/.test(pair))
            throw wrong(pair, 'a pair of codes, such as C1FF,');
          return [Number.parseInt(pair.slice(0, 2), 16), Number.parseInt(pair.slice(2), 16)];
        });
      },
    },
  ],
  [
    'SUM',
    {
      withoutMeaning: '',
      read(operands, into) {
        const fields = operands.list('FIELDS');
        into.sum = sumFieldsOf(fields[0] === 'NONE' ? [] : fields, operands.format());
      },
    },
  ],
  [
    'RECORD',
    {
      withoutMeaning: '',
      read(operands, into) {
        const type = operands.take('TYPE') ?? 'F';
        const kind = type === 'F' ? 'FIXED' : type === 'V' ? 'VARIABLE' : type === 'T' ? 'LINES' : undefined;
        if (!kind) throw wrong(type, 'F, V, or T for lines of text');
        const [length] = [operands.take('LENGTH') ?? []].flat();
        const given =
          length === undefined && kind !== 'FIXED' ? 0 : numberOf(length, 'a record length', 65_535);
        into.record = { kind, recordBytes: kind === 'FIXED' ? given : 0 };
      },
    },
  ],
  [
    'OPTION',
    {
      withoutMeaning:
        'PRINT ROUTE LABEL EQUALS NOEQUALS DIAG NODIAG DUMP NODUMP VERIFY NOVERIFY ERASE NOERASE SORTIN SORTOUT SORTWK WORKNM VLSHRT NOCHALT ZDPRINT DYNALLOC FILSZ',
      read(operands, into, moment) {
        takeOptions(operands, into, moment);
        if (operands.flag('COPY')) into.operation = 'COPY';
        into.order = alphabetOf(operands.take('COLLATE')) ?? into.order;
        into.data = alphabetOf(operands.take('DATA')) ?? into.data;
        into.alternatesForText ||= operands.flag('CHALT');

        const overflow = operands.take('OVFLO');
        if (overflow !== undefined && !/^RC(0|4|16)$/.test(String(overflow)))
          throw wrong(overflow, 'RC0, RC4 or RC16');
        if (overflow) into.overflowCode = Number(overflow.slice(2));

        const storage = operands.take('STORAGE') ?? operands.take('MAINSIZE');
        const [, amount, unit = ''] = /^(\d{1,10})([KM]?)$/.exec(String(storage)) ?? [];
        if (storage !== undefined && !amount) throw wrong(storage, 'a size such as 64M');
        if (amount) into.memoryBytes = Number(amount) * 1024 ** ['', 'K', 'M'].indexOf(unit);

        const [output, ...inputs] = [operands.take('FILNM') ?? []].flat().map(String);
        into.outputName = output || undefined;
        into.inputNames = inputs;
      },
    },
  ],
]);

function checkWhole({
  operation,
  sum,
  keys,
  skip,
  stopAfter,
  groups,
  outputName = 'SORTOUT',
}: SortControl): void {
  if (operation === 'COPY' && sum)
    throw new RecordError('SUM needs sort fields, which a copy does not have: remove one of the two');
  const overlaps = (field: Field): boolean =>
    keys.some((key) => field.offset < key.offset + key.length && key.offset < field.offset + field.length);
  if (sum?.some(overlaps)) throw new RecordError('a SUM field overlaps a sort field: separate them');
  if (operation === 'MERGE' && (skip || stopAfter))
    throw new RecordError("SKIPREC and STOPAFT do not apply to MERGE: use OUTFIL's STARTREC and ENDREC");

  const names = groups.flatMap((group) => (group.names.length > 0 ? group.names : [outputName]));
  if (names.length > outputsMax)
    throw new RecordError(`OUTFIL names more than ${outputsMax} files: divide the step`);
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated) throw new RecordError(`OUTFIL is given twice for ${repeated}: give each its own FNAMES`);
}

export function readSortControl(lines: Iterable<string>, moment: Moment, symbols?: Symbols): SortControl {
  const firstYear = Number.parseInt(moment.date, 10) - usualYearsPast;
  const draft: Draft = {
    joining: {},
    inputNames: [],
    files: 0,
    keys: [],
    groups: [],
    alternates: [],
    firstYear,
    overflowCode: 4,
  };
  const seen = new Set<string>();

  for (const { line, verb, text } of statementsOf(lines)) {
    if (verb === 'END') break;
    within(`line ${line}`, () => {
      const statement = statements.get(verb);
      if (!statement)
        throw new RecordError(
          `${verb.slice(0, 30)} is not a statement: use ${[...statements.keys()].join(', ')} or END`,
        );
      if (seen.has(verb) && verb !== 'OUTFIL' && verb !== 'JOINKEYS')
        throw new RecordError(`${verb} is given twice: keep one`);
      seen.add(verb);
      if (seen.has('SORT') && seen.has('MERGE'))
        throw new RecordError('SORT and MERGE cannot both be given: keep one');
      const operands = new Operands(itemsOf(text, symbols));
      statement.read(operands, draft, moment);
      operands.finish(verb, statement.withoutMeaning);
    });
  }

  const { operation, joining, ...rest } = draft;
  if (!operation) throw new RecordError('there is no SORT or MERGE statement: add one, or OPTION COPY');
  const control = { ...rest, operation, join: joinOf(joining) };
  checkWhole(control);
  return control;
}

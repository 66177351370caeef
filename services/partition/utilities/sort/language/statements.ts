/** Reads SORT's control statements. */
import { RecordError } from '../../../../../lib/records/format.ts';
import type { SortControl } from './control.ts';
import { fieldFormats } from './fields.ts';
import {
  conditionOf,
  formatOf,
  type Item,
  itemsOf,
  keysOf,
  numberOf,
  piecesOf,
  sumFieldsOf,
  wrong,
} from './operands.ts';

type Draft = Partial<SortControl> & Pick<SortControl, 'alphabet' | 'inputNames' | 'files' | 'keys'>;

/** A statement's operands by keyword; a flag has an empty value. Each is taken once. */
class Operands {
  private readonly values = new Map<string, Item>();

  constructor(text: string) {
    const items = itemsOf(text);
    for (let item = items.shift(); item !== undefined; item = items.shift()) {
      if (Array.isArray(item)) throw wrong(item, 'a keyword');
      const keyword = item.replace(/=$/, '');
      if (this.values.has(keyword)) throw new RecordError(`${keyword.slice(0, 30)} is given twice: keep one`);
      this.values.set(keyword, item.endsWith('=') ? (items.shift() ?? '') : '');
    }
  }

  take(keyword: string): Item | undefined {
    const value = this.values.get(keyword);
    this.values.delete(keyword);
    return value;
  }

  list(keyword: string): Item[] {
    const value = this.take(keyword);
    if (value === undefined) throw new RecordError(`${keyword}= is missing: add it`);
    return Array.isArray(value) ? value : [value];
  }

  format(): ReturnType<typeof formatOf> {
    const given = this.take('FORMAT');
    if (given !== undefined && !formatOf(given)) throw wrong(given, `a format (${fieldFormats.join(', ')})`);
    return formatOf(given);
  }

  finish(verb: string, withoutMeaning: string): void {
    const unknown = [...this.values.keys()].find((keyword) => !withoutMeaning.split(' ').includes(keyword));
    if (unknown) throw new RecordError(`${unknown.slice(0, 30)} is not supported on ${verb}: remove it`);
  }
}

interface Statement {
  /** Operands about work files, buffers and messages, which change no result here. */
  readonly withoutMeaning: string;
  read(operands: Operands, into: Draft): void;
}

function ordering(operation: 'SORT' | 'MERGE'): Statement {
  return {
    withoutMeaning: 'WORK SIZE FILSZ EQUALS NOEQUALS CKPT CHKPT DYNALLOC',
    read(operands, into) {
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
    read(operands, into) {
      if (into.filter) throw new RecordError('INCLUDE and OMIT cannot both be given: keep one');
      into.filter = { omit, condition: conditionOf(operands.list('COND'), operands.format()) };
    },
  };
}

function alphabetOf(item: Item | undefined): 'ASCII' | 'EBCDIC' | undefined {
  if (item === undefined || item === 'ASCII' || item === 'EBCDIC') return item;
  throw wrong(item, 'ASCII or EBCDIC');
}

const blocking: Statement = {
  withoutMeaning: 'BLKSIZE OPEN CLOSE VOLUME BUFOFF NOTPMK SPAN VSAM ESDS KSDS REUSE TOL',
  read: () => undefined,
};

const statements = new Map<string, Statement>([
  ['SORT', ordering('SORT')],
  ['MERGE', ordering('MERGE')],
  ['INCLUDE', selecting(false)],
  ['OMIT', selecting(true)],
  ['INPFIL', blocking],
  ['OUTFIL', blocking],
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
    'OUTREC',
    {
      withoutMeaning: '',
      read(operands, into) {
        const build = operands.take('BUILD');
        into.outrec = piecesOf(Array.isArray(build) ? build : operands.list('FIELDS'));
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
        'PRINT ROUTE LABEL EQUALS NOEQUALS DIAG NODIAG DUMP NODUMP VERIFY NOVERIFY ERASE NOERASE SORTIN SORTOUT SORTWK WORKNM VLSHRT',
      read(operands, into) {
        if (operands.take('COPY') !== undefined) into.operation = 'COPY';
        into.alphabet = {
          order: alphabetOf(operands.take('COLLATE')),
          data: alphabetOf(operands.take('DATA')),
        };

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

/** Each statement with its first line. A card that ends with a comma, or is marked in column 72, goes on. */
function* statementsOf(lines: Iterable<string>): Generator<{ line: number; verb: string; text: string }> {
  let open: { line: number; verb: string; text: string } | undefined;
  let line = 0;
  for (const whole of lines) {
    line++;
    const carded =
      /^.{72}(\d{8}|[A-Z]{1,4}\d{4,7}| *)$/.test(whole) &&
      whole.length <= 80 &&
      (whole.length > 72 || /\s\S$|,\S$/.test(whole));
    const card = (carded ? whole.slice(0, 71) : whole).trim();
    if (card === '' || whole.startsWith('*')) continue;

    const [, verb = '', rest = card] = open ? [] : (/^(\S+)\s*(.*)$/.exec(card) ?? []);
    open ??= { line, verb: verb.toUpperCase(), text: '' };
    open.text += /^(?:[^\s']|'[^']*'?)*/.exec(rest)?.[0] ?? '';
    if (open.text.endsWith(',') || (carded && whole[71] !== ' ')) continue;
    yield open;
    open = undefined;
  }
  if (open)
    throw new RecordError(
      `line ${open.line}: the ${open.verb} statement is continued, but no card follows: finish it`,
    );
}

export function readSortControl(lines: Iterable<string>): SortControl {
  const draft: Draft = { alphabet: {}, inputNames: [], files: 0, keys: [] };
  const seen = new Set<string>();

  for (const { line, verb, text } of statementsOf(lines)) {
    if (verb === 'END') break;
    try {
      const statement = statements.get(verb);
      if (!statement)
        throw new RecordError(
          `${verb.slice(0, 30)} is not a statement: use ${[...statements.keys()].join(', ')} or END`,
        );
      if (seen.has(verb)) throw new RecordError(`${verb} is given twice: keep one`);
      seen.add(verb);
      if (seen.has('SORT') && seen.has('MERGE'))
        throw new RecordError('SORT and MERGE cannot both be given: keep one');
      const operands = new Operands(text);
      statement.read(operands, draft);
      operands.finish(verb, statement.withoutMeaning);
    } catch (error) {
      throw error instanceof RecordError ? new RecordError(`line ${line}: ${error.message}`) : error;
    }
  }

  const { operation, sum = [], keys } = draft;
  if (!operation) throw new RecordError('there is no SORT or MERGE statement: add one, or OPTION COPY');
  if (operation === 'COPY' && draft.sum)
    throw new RecordError('SUM needs sort fields, which a copy does not have: remove one of the two');
  if (
    sum.some((field) =>
      keys.some((key) => field.offset < key.offset + key.length && key.offset < field.offset + field.length),
    )
  ) {
    throw new RecordError('a SUM field overlaps a sort field: separate them');
  }
  return { ...draft, operation };
}

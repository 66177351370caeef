/** The operands of an EXECIO command. */
import { upper, wordsOf } from '../bytes.ts';
import type { FileOptions } from '../run/host.ts';

const syntax =
  'Write EXECIO count|* DISKR|DISKRU|DISKW file [record] [(STEM name|FIFO|LIFO|SKIP] [OPEN] [FINIS] [STRIP] [CC|NOCC] [DATA|NODATA] [RECFORM form] [RECSIZE n] [BLKSIZE n]';

const flags = ['FIFO', 'LIFO', 'SKIP', 'OPEN', 'FINIS', 'STRIP', 'CC', 'NOCC', 'DATA', 'NODATA'];

/** The options that take a value, with its form. Files here have no blocks, so BLKSIZE changes nothing. */
const valueForms: ReadonlyMap<string, RegExp> = new Map([
  ['STEM', /./],
  ['RECFORM', /^(FIX|VAR)(UNB|BLK)$/],
  ['RECSIZE', /^[1-9]\d{0,4}$/],
  ['BLKSIZE', /^[1-9]\d{0,4}$/],
]);

export interface Request {
  readonly count: number;
  readonly operation: string;
  readonly name: string;
  readonly first: number | undefined;
  readonly stem: string | undefined;
  readonly options: readonly string[];
  readonly file: FileOptions;
}

function optionsOf(text: string): { options: string[]; values: Map<string, string> } {
  const words = wordsOf(upper(text));
  const options: string[] = [];
  const values = new Map<string, string>();
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const form = valueForms.get(word);
    if (form) {
      const value = words.shift() ?? '';
      if (!form.test(value))
        throw new Error(`${word} has ${word === 'STEM' ? 'no name' : 'no valid value'}. ${syntax}`);
      values.set(word, value);
    } else if (flags.includes(word)) options.push(word);
    else throw new Error(`${word} is not an option. ${syntax}`);
  }
  return { options, values };
}

function recordsOf(values: ReadonlyMap<string, string>): FileOptions['records'] {
  const form = values.get('RECFORM');
  if (!form) return undefined;
  const recordBytes = Number(values.get('RECSIZE') ?? (form === 'FIXUNB' ? values.get('BLKSIZE') : 0) ?? 0);
  if (form.startsWith('VAR')) return { kind: 'VARIABLE', recordBytes };
  if (recordBytes === 0) throw new Error(`RECFORM ${form} needs RECSIZE. Add it`);
  return { kind: 'FIXED', recordBytes };
}

/** Throws an Error that says what is wrong with the command. */
export function requestOf(command: string): Request {
  const [, head = '', tail = ''] = /^([^(]*)\(?([^)]*)/.exec(command) ?? [];
  const [, count = '', operation = '', name, first, extra] = wordsOf(head);
  const { options, values } = optionsOf(tail);
  const isCount = /^(\*|\d+)$/.test(count);
  if (!isCount || !/^DISK(RU?|W)$/i.test(operation) || !name || !/^\d*$/.test(first ?? '') || extra)
    throw new Error(syntax);
  if (upper(operation) === 'DISKW' && Number(first) > 1)
    throw new Error(`DISKW cannot start at record ${first}. Read that record with DISKRU, and then write it`);

  const namesData = options.includes('DATA') || options.includes('NODATA');
  return {
    count: count === '*' ? Number.POSITIVE_INFINITY : Number(count),
    operation: upper(operation),
    name,
    first: first ? Number(first) : undefined,
    stem: values.get('STEM'),
    options,
    file: { hasData: namesData ? options.includes('DATA') : undefined, records: recordsOf(values) },
  };
}

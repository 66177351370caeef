/** JOINKEYS: pairs the records of two files by their keys. The result is the input of the other statements. */
import { isEbcdic } from '../../../../../lib/records/alphabets.ts';
import { framed, RecordError, type RecordFormat, recordBytesMax } from '../../../../../lib/records/format.ts';
import { blankOf, bytesOfConstant, narrowText } from './coding.ts';
import type { Join, JoinedFile } from './control.ts';
import { Cursor } from './cursor.ts';
import { runSort, type SortTask } from './engine.ts';
import { bytesAt, placed } from './fields.ts';
import { KeyMaker } from './keys.ts';
import { within } from './plan.ts';
import { checkedRecord } from './writer.ts';

type Formats = readonly [RecordFormat, RecordFormat];
type Pair = readonly [Buffer | undefined, Buffer | undefined];

/** The most of F2's records with one key, which are held in memory. */
const groupBytesMax = 64 * 1024 * 1024;
const batchRecords = 200;

/** Without REFORMAT, the records are the unpaired ones of one file, as they are. */
export function joinedFormatOf({ reformat, unpaired }: Join, formats: Formats): RecordFormat {
  const [first, second] = formats;
  if ((isEbcdic(first.codePage) || isEbcdic(second.codePage)) && first.codePage !== second.codePage)
    throw new RecordError('the files of JOINKEYS are in different code pages: convert one first');
  if (!reformat) return unpaired[0] ? first : second;

  const length = reformat.reduce((sum, part) => sum + (part === '?' ? 1 : part.length), 0);
  if (length > recordBytesMax)
    throw new RecordError(`REFORMAT is longer than ${recordBytesMax} bytes: shorten it`);
  const isText = formats.every(({ kind }) => kind === 'LINES');
  return { ...first, kind: isText ? 'LINES' : 'FIXED', recordBytes: isText ? 0 : length, blockBytes: 0 };
}

/** One of the two files, in the order of its keys. */
class Side {
  key: Buffer | undefined;
  private readonly cursor: Cursor;
  private readonly keys: KeyMaker;

  constructor(task: SortTask, index: number, { keys, filter, isSorted }: JoinedFile, format: RecordFormat) {
    const file = task.newWorkFile();
    const control = {
      ...task.control,
      operation: isSorted ? ('MERGE' as const) : ('SORT' as const),
      keys,
      filter,
    };
    runSort({
      ...task,
      control: {
        ...control,
        skip: undefined,
        stopAfter: undefined,
        inrec: undefined,
        sum: undefined,
        outrec: undefined,
      },
      inputFormat: format,
      inputs: task.inputs.slice(index, index + 1),
      inputNames: task.inputNames?.slice(index, index + 1),
      outputs: [{ name: 'JOINKEYS' }],
      write: (_, bytes) => file.write(bytes),
    });
    this.cursor = new Cursor(file.read(), format);
    this.keys = new KeyMaker(
      keys.map((key) => placed(key, { format })),
      task.coding,
    );
    this.advance();
  }

  take(): Buffer {
    const { bytes, start, end } = this.cursor;
    this.advance();
    return bytes.subarray(start, end);
  }

  private advance(): void {
    const { cursor, keys } = this;
    this.key = cursor.next() ? Buffer.allocUnsafe(keys.width) : undefined;
    if (this.key) keys.write(cursor.bytes, cursor.start, cursor.end, this.key, 0);
  }
}

/** Equal keys pair all with all. */
function* pairsOf(one: Side, two: Side, { unpaired, onlyUnpaired }: Join): Generator<Pair> {
  while (one.key || two.key) {
    const { key } = one;
    const order = key && two.key ? key.compare(two.key) : key ? -1 : 1;
    if (!key || order !== 0) {
      const pair: Pair = order < 0 ? [one.take(), undefined] : [undefined, two.take()];
      if (unpaired[order < 0 ? 0 : 1]) yield pair;
      continue;
    }

    const partners: Buffer[] = [];
    for (let bytes = 0; two.key?.equals(key); ) {
      const record = two.take();
      if (onlyUnpaired) continue;
      partners.push(record);
      bytes += record.length + 100;
      if (bytes > groupBytesMax)
        throw new RecordError("F2's records with one key take more than 64 MiB: swap the two files");
    }
    while (one.key?.equals(key)) {
      const record = one.take();
      for (const partner of partners) yield [record, partner];
    }
  }
}

function joinerOf({ reformat, fill }: Join, formats: Formats, { coding }: SortTask): (pair: Pair) => Buffer {
  if (!reformat) return ([first, second]) => first ?? second ?? Buffer.alloc(0);
  const [filler = blankOf(coding)] = fill ? bytesOfConstant(fill, coding) : [];
  const { write } = narrowText(coding);
  const parts = reformat.map((part): ((pair: Pair) => Buffer) => {
    if (part === '?') return ([first, second]) => write(first && second ? 'B' : first ? '1' : '2');
    const span = within('REFORMAT', () => placed(part, { format: formats[part.file] }));
    return (pair) => bytesAt(pair[part.file] ?? Buffer.alloc(0), span, filler);
  });
  return (pair) => Buffer.concat(parts.map((part) => part(pair)));
}

/** Takes a task whose inputs are F1 and F2, and gives one whose only input is their join. */
export function joining(task: SortTask, join: Join, formats: Formats): SortTask {
  const joined = joinerOf(join, formats, task);
  const sideOf = (index: 0 | 1): Side =>
    within(`JOINKEYS for F${index + 1}`, () => new Side(task, index, join.files[index], formats[index]));
  const pairs = pairsOf(sideOf(0), sideOf(1), join);

  function* pieces(): Generator<Buffer> {
    const batch: Buffer[] = [];
    for (const pair of pairs) {
      if (batch.push(checkedRecord(joined(pair), task.inputFormat)) === batchRecords)
        yield framed(batch.splice(0), task.inputFormat);
    }
    yield framed(batch, task.inputFormat);
  }
  return { ...task, inputs: [pieces()], inputNames: ['the joined file'] };
}

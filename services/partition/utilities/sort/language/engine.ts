/** Sorts, merges and copies files of any size within a set amount of memory. Its files are given to it. */
import { prefixBytes, RecordError, type RecordFormat } from '../../../../../lib/records/format.ts';
import { sortedIndexes } from '../../../../../lib/records/sorted-indexes.ts';
import type { SortControl } from './control.ts';
import { Cursor, type Sink } from './cursor.ts';
import { type Alphabet, numberIn } from './fields.ts';
import { compareKeys, KeyMaker } from './keys.ts';
import { addInto, builderOf, testOf } from './stages.ts';

const pieceBytes = 1024 * 1024;
/** The most sorted runs that are merged at once; each takes a piece of memory. */
const runsAtOnceMax = 32;
/** For each record beside its key: its place, and what `sortedIndexes` needs. */
const bookkeepingBytes = 16;

export interface WorkFile {
  write(bytes: Buffer): void;
  /** Reads it back, once, and then frees it. */
  read(): Iterable<Buffer>;
}

export interface SortTask {
  readonly control: SortControl;
  readonly alphabet: Alphabet;
  readonly inputFormat: RecordFormat;
  readonly outputFormat: RecordFormat;
  readonly memoryBytes: number;
  readonly inputs: readonly Iterable<Buffer>[];
  /** What errors call the inputs. */
  readonly inputNames?: readonly string[];
  /** Must be done with the bytes when it returns. */
  output(bytes: Buffer): void;
  newWorkFile(): WorkFile;
}

export interface SortCounts {
  read: number;
  omitted: number;
  summed: number;
  /** Times that a SUM would not fit, so that two records with one key were both kept. */
  overflows: number;
  written: number;
  workFiles: number;
}

/** Frames records into pieces. */
function writerOf({ kind }: RecordFormat, write: (bytes: Buffer) => void): { put: Sink; flush(): void } {
  const piece = Buffer.allocUnsafe(pieceBytes);
  const prefixed = kind === 'VARIABLE' || kind === 'UNDEFINED';
  let length = 0;
  const flush = (): void => {
    if (length > 0) write(piece.subarray(0, length));
    length = 0;
  };
  const put: Sink = (bytes, start, end) => {
    if (end - start > 0xffff) throw new RecordError('a record would be longer than 65535 bytes: shorten it');
    if (length + end - start + prefixBytes > pieceBytes) flush();
    if (prefixed) length = piece.writeUInt32BE((end - start) * 0x10000, length);
    length += bytes.copy(piece, length, start, end);
    if (kind === 'LINES') piece[length++] = 0x0a;
  };
  return { put, flush };
}

class Sorter {
  readonly counts: SortCounts = { read: 0, omitted: 0, summed: 0, overflows: 0, written: 0, workFiles: 0 };
  private readonly task: SortTask;
  private readonly keys: KeyMaker;
  private readonly wanted: ((record: Buffer) => boolean) | undefined;

  constructor(task: SortTask) {
    const { keys, filter, sum = [] } = task.control;
    const test = filter && testOf(filter.condition, task.alphabet);
    this.task = task;
    this.keys = new KeyMaker(keys, task.alphabet);
    if (!test && sum.length === 0) return;

    this.wanted = (record) => {
      if (test && test(record) === filter.omit) return false;
      // Only now is it known where a record came from, so this is when a wrong SUM field must show.
      for (const field of sum) numberIn(record, field, task.alphabet);
      return true;
    };
  }

  run(): void {
    const { control, inputs, outputFormat, alphabet } = this.task;
    const writer = writerOf(outputFormat, this.task.output);
    const build = control.outrec && builderOf(control.outrec, alphabet);
    const write: Sink = (bytes, start, end) => {
      const built = build?.(bytes.subarray(start, end));
      this.counts.written++;
      writer.put(built ?? bytes, built ? 0 : start, built ? built.length : end);
    };
    const summer = control.sum && this.summing(write);
    const sink = summer?.put ?? write;

    if (control.operation === 'COPY') this.readAll(sink);
    else if (control.operation === 'MERGE') this.merge(inputs, true, sink);
    else this.sort(sink);
    summer?.flush();
    writer.flush();
  }

  /** Goes to the input's next record that INCLUDE or OMIT lets through. */
  private nextWanted(cursor: Cursor): boolean {
    while (cursor.next()) {
      this.counts.read++;
      if (!this.wanted || this.wanted(cursor.bytes.subarray(cursor.start, cursor.end))) return true;
      this.counts.omitted++;
    }
    return false;
  }

  private nameOf(index: number): string {
    return this.task.inputNames?.[index] ?? `input ${index + 1}`;
  }

  private readAll(sink: Sink): void {
    for (const [index, input] of this.task.inputs.entries()) {
      const cursor = new Cursor(input, this.task.inputFormat);
      try {
        while (this.nextWanted(cursor)) sink(cursor.bytes, cursor.start, cursor.end);
      } catch (error) {
        throw cursor.placed(error, this.nameOf(index));
      }
    }
  }

  private sort(sink: Sink): void {
    let runs = this.sortInRuns(sink);
    while (runs.length > runsAtOnceMax) {
      const groups = Array.from({ length: Math.ceil(runs.length / runsAtOnceMax) }, () =>
        runs.splice(0, runsAtOnceMax),
      );
      runs = groups.map((group) =>
        this.toWorkFile((put) =>
          this.merge(
            group.map((run) => run.read()),
            false,
            put,
          ),
        ),
      );
    }
    this.merge(
      runs.map((run) => run.read()),
      false,
      sink,
    );
  }

  /** Fills memory, sorts it, and writes it to a work file; or, if all the input fits, straight to the sink. */
  private sortInRuns(sink: Sink): WorkFile[] {
    const { width } = this.keys;
    const { memoryBytes } = this.task;
    // The system gives a page only when it is touched, and the three together never pass the allowance.
    const records = Buffer.allocUnsafeSlow(memoryBytes + 0x10000);
    const countMax = Math.ceil(memoryBytes / (width + bookkeepingBytes)) + 1;
    const keys = Buffer.allocUnsafeSlow(countMax * width);
    const starts = new Uint32Array(countMax + 1);
    const runs: WorkFile[] = [];
    let count = 0;

    const emit = (put: Sink): void => {
      for (const index of sortedIndexes(keys, width, count))
        put(records, starts[index] ?? 0, starts[index + 1] ?? 0);
      count = 0;
    };
    this.readAll((bytes, start, end) => {
      if ((starts[count] ?? 0) + count * (width + bookkeepingBytes) >= memoryBytes)
        runs.push(this.toWorkFile(emit));
      const at = starts[count] ?? 0;
      this.keys.write(bytes, start, end, keys, count * width);
      starts[++count] = at + bytes.copy(records, at, start, end);
    });

    if (runs.length === 0) emit(sink);
    else runs.push(this.toWorkFile(emit));
    return runs;
  }

  private toWorkFile(fill: (put: Sink) => void): WorkFile {
    const file = this.task.newWorkFile();
    const writer = writerOf(this.task.inputFormat, (bytes) => file.write(bytes));
    this.counts.workFiles++;
    fill(writer.put);
    writer.flush();
    return file;
  }

  /** Of equal keys, the earlier file's goes first. `areInputs` are the user's: they are filtered, and their order is checked. */
  private merge(files: readonly Iterable<Buffer>[], areInputs: boolean, sink: Sink): void {
    const { width } = this.keys;
    const keys = Buffer.alloc((files.length + 1) * width);
    const previous = files.length * width;
    const cursors = files.map((file) => new Cursor(file, this.task.inputFormat));
    /** The files that have a record left, with the one whose record is next at the end. */
    const line: number[] = [];

    const advance = (index: number, cursor: Cursor): void => {
      try {
        if (!(areInputs ? this.nextWanted(cursor) : cursor.next())) return;
        if (areInputs) keys.copy(keys, previous, index * width, (index + 1) * width);
        this.keys.write(cursor.bytes, cursor.start, cursor.end, keys, index * width);
        if (areInputs && compareKeys(keys, index * width, keys, previous, width) < 0)
          throw new RecordError('it is not in the order of the MERGE fields: sort the file first');
      } catch (error) {
        throw areInputs ? cursor.placed(error, this.nameOf(index)) : error;
      }

      let place = line.length;
      for (; place > 0; place--) {
        const other = line[place - 1] ?? 0;
        if ((compareKeys(keys, index * width, keys, other * width, width) || index - other) < 0) break;
        line[place] = other;
      }
      line[place] = index;
    };

    cursors.forEach((cursor, index) => void advance(index, cursor));
    for (let index = line.pop(); index !== undefined; index = line.pop()) {
      const cursor = cursors[index];
      if (!cursor) continue;
      sink(cursor.bytes, cursor.start, cursor.end);
      advance(index, cursor);
    }
  }

  /** Folds each run of records with one key into its first. */
  private summing(sink: Sink): { put: Sink; flush(): void } {
    const { control, alphabet } = this.task;
    const { width } = this.keys;
    const keys = Buffer.alloc(2 * width);
    let total: Buffer | undefined;

    const flush = (): void => total && sink(total, 0, total.length);
    const put: Sink = (bytes, start, end) => {
      const record = bytes.subarray(start, end);
      this.keys.write(bytes, start, end, keys, width);
      if (total && compareKeys(keys, 0, keys, width, width) === 0) {
        const added = addInto(total, record, control.sum ?? [], alphabet);
        this.counts[added ? 'summed' : 'overflows']++;
        if (added) return;
      }
      flush();
      total = Buffer.from(record);
      keys.copy(keys, 0, width);
    };
    return { put, flush };
  }
}

/** Records with equal keys keep the order in which they came. */
export function runSort(task: SortTask): SortCounts {
  const sorter = new Sorter(task);
  sorter.run();
  return sorter.counts;
}

/** Sorts, merges and copies files of any size within a set amount of memory. Its files are given to it. */
import { RecordError } from '../../../../../lib/records/format.ts';
import { sortedIndexes } from '../../../../../lib/records/sorted-indexes.ts';
import { Cursor, type Sink } from './cursor.ts';
import { compareKeys } from './keys.ts';
import { isPlain } from './outputs.ts';
import { faultAt, type Plan, planOf, type SortRequest, within } from './plan.ts';
import { checkedRecord, type RecordWriter, writerOf } from './writer.ts';

/** The most sorted runs that are merged at once; each takes a piece of memory. */
const runsAtOnceMax = 32;
/** For each record beside its key: its place, and what `sortedIndexes` needs. */
const bookkeepingBytes = 16;

export interface WorkFile {
  write(bytes: Buffer): void;
  /** Reads it back, once, and then frees it. */
  read(): Iterable<Buffer>;
}

export interface SortTask extends SortRequest {
  readonly memoryBytes: number;
  readonly inputs: readonly Iterable<Buffer>[];
  /** What errors call the inputs. */
  readonly inputNames?: readonly string[];
  /** Writes to one of `outputs`. It must be done with the bytes when it returns. */
  write(output: number, bytes: Buffer): void;
  newWorkFile(): WorkFile;
}

export interface SortCounts {
  read: number;
  omitted: number;
  summed: number;
  /** Times that a SUM would not fit, so that two records with one key were both kept. */
  overflows: number;
  /** Numbers that lost digits when they were edited or converted. */
  cuts: number;
  /** The records that reached the outputs, and how many each of those has. */
  written: number;
  outputs: number[];
  workFiles: number;
}

class Sorter {
  readonly counts: SortCounts;
  private readonly task: SortTask;
  private readonly plan: Plan;
  private readonly writers: RecordWriter[];
  /** Every record goes to the sort as it is. */
  private readonly takesAll: boolean;
  private accepted = 0;

  constructor(task: SortTask) {
    const { filter, inrec, sum, skip, stopAfter, outrec } = task.control;
    this.counts = {
      read: 0,
      omitted: 0,
      summed: 0,
      overflows: 0,
      cuts: 0,
      written: 0,
      outputs: [],
      workFiles: 0,
    };
    this.task = task;
    this.takesAll = !(filter || inrec || sum?.length || skip || stopAfter);
    this.plan = planOf(task, {
      write: (output, record) => this.writers[output]?.put(record, 0, record.length),
      noteCut: () => this.counts.cuts++,
    });
    this.writers = this.plan.outlets.map(({ format }, index) => {
      const isRebuilt = Boolean(inrec || sum?.length || outrec) || !isPlain(task.outputs[index]?.group);
      return writerOf(format, (bytes) => task.write(index, bytes), isRebuilt);
    });
  }

  run(): void {
    const { control, inputs, outputs } = this.task;
    const write = this.delivering();
    const summer = control.sum && this.summing(write);
    const sink = summer?.put ?? write;

    if (control.operation === 'COPY') this.readAll(sink);
    else if (control.operation === 'MERGE') this.merge(inputs, true, sink);
    else this.sort(sink);
    summer?.flush();
    for (const [index, { finish }] of this.plan.outlets.entries())
      within(`OUTFIL for ${outputs[index]?.name}`, finish);
    for (const writer of this.writers) writer.flush();
    this.counts.outputs = this.writers.map((writer) => writer.count());
  }

  /** Takes the records in their final order, through OUTREC and to each output. */
  private delivering(): Sink {
    const { counts, task } = this;
    const { outrec, outlets } = this.plan;
    const [only] = this.writers;
    if (only && outlets.length === 1 && !outrec && isPlain(task.outputs[0]?.group))
      return (bytes, start, end) => {
        counts.written++;
        only.put(bytes, start, end);
      };

    const isSave = (index: number): boolean => task.outputs[index]?.group?.filter === 'rest';
    const choosers = outlets.filter((_, index) => !isSave(index));
    const savers = outlets.filter((_, index) => isSave(index));
    return (bytes, start, end) => {
      counts.written++;
      try {
        const record = outrec ? outrec.make(bytes.subarray(start, end)) : bytes.subarray(start, end);
        let isTaken = false;
        for (const outlet of choosers) isTaken = outlet.offer(record, false) || isTaken;
        for (const outlet of savers) outlet.offer(record, isTaken);
      } catch (error) {
        // A copy is still at the input's record, and names that.
        throw task.control.operation === 'COPY'
          ? error
          : faultAt(`record ${counts.written} in sorted order`, error);
      }
    };
  }

  /** Goes to the input's next record that SKIPREC, INCLUDE or OMIT, and STOPAFT let through, as INREC makes it. */
  private nextWanted(cursor: Cursor): boolean {
    if (this.takesAll) return cursor.next() && ++this.counts.read > 0;

    const { skip = 0, stopAfter } = this.task.control;
    const { filter, inrec, adder } = this.plan;
    while (this.accepted !== stopAfter && cursor.next()) {
      const record = cursor.bytes.subarray(cursor.start, cursor.end);
      if (++this.counts.read <= skip || (filter && !filter(record))) {
        this.counts.omitted++;
        continue;
      }
      const made = inrec?.make(record);
      if (made) cursor.replace(checkedRecord(made, this.plan.sortedFormat));
      // Only now is it known where a record came from, so this is when a wrong SUM field must show.
      adder?.check(made ?? record);
      this.accepted++;
      return true;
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
    const maker = this.plan.keys;
    const { width } = maker;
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
      maker.write(bytes, start, end, keys, count * width);
      starts[++count] = at + bytes.copy(records, at, start, end);
    });

    if (runs.length === 0) emit(sink);
    else runs.push(this.toWorkFile(emit));
    return runs;
  }

  private toWorkFile(fill: (put: Sink) => void): WorkFile {
    const file = this.task.newWorkFile();
    const writer = writerOf(this.plan.sortedFormat, (bytes) => file.write(bytes));
    this.counts.workFiles++;
    fill(writer.put);
    writer.flush();
    return file;
  }

  /** Of equal keys, the earlier file's goes first. `areInputs` are the user's: they are filtered, and their order is checked. */
  private merge(files: readonly Iterable<Buffer>[], areInputs: boolean, sink: Sink): void {
    const { width } = this.plan.keys;
    const keys = Buffer.alloc((files.length + 1) * width);
    const previous = files.length * width;
    const cursors = files.map(
      (file) => new Cursor(file, areInputs ? this.task.inputFormat : this.plan.sortedFormat),
    );
    /** The files that have a record left, with the one whose record is next at the end. */
    const line: number[] = [];

    const advance = (index: number, cursor: Cursor): void => {
      try {
        if (!(areInputs ? this.nextWanted(cursor) : cursor.next())) return;
        if (areInputs) keys.copy(keys, previous, index * width, (index + 1) * width);
        this.plan.keys.write(cursor.bytes, cursor.start, cursor.end, keys, index * width);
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
    const { width } = this.plan.keys;
    const keys = Buffer.alloc(2 * width);
    let total: Buffer | undefined;

    const flush = (): void => total && sink(total, 0, total.length);
    const put: Sink = (bytes, start, end) => {
      const record = bytes.subarray(start, end);
      this.plan.keys.write(bytes, start, end, keys, width);
      if (total && compareKeys(keys, 0, keys, width, width) === 0) {
        const added = this.plan.adder?.add(total, record);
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

/**
 * Fits the statements to the records. Each stage's positions are checked against what the stage before it gives:
 * INCLUDE and INREC see the input, the sort fields, SUM and OUTREC see what INREC made, and OUTFIL sees OUTREC's.
 */
import { RecordError, type RecordFormat } from '../../../../../lib/records/format.ts';
import type { Coding } from './coding.ts';
import { filterOf, type Test } from './conditions.ts';
import type { Reshaping, SortControl } from './control.ts';
import { type Layout, placed } from './fields.ts';
import { KeyMaker } from './keys.ts';
import { type Outlet, type OutputFile, outletOf } from './outputs.ts';
import type { Maker } from './pieces.ts';
import { reshaperOf, withLength } from './reshaping.ts';
import { type Adder, adderOf } from './sums.ts';

export interface SortRequest {
  readonly control: SortControl;
  readonly coding: Coding;
  readonly inputFormat: RecordFormat;
  readonly outputs: readonly OutputFile[];
}

export interface Plan {
  readonly filter: Test | undefined;
  readonly inrec: Maker | undefined;
  /** The format of the records while they are sorted. */
  readonly sortedFormat: RecordFormat;
  readonly keys: KeyMaker;
  readonly adder: Adder | undefined;
  readonly outrec: Maker | undefined;
  /** One for each output. */
  readonly outlets: Outlet[];
}

interface Listener {
  write(output: number, record: Buffer): void;
  noteCut(): void;
}

/** Puts a place before the message of a fault in the statements or the data. */
export function faultAt(place: string, error: unknown): unknown {
  return error instanceof RecordError ? new RecordError(`${place}: ${error.message}`) : error;
}

export function within<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw faultAt(place, error);
  }
}

function reshaped(
  verb: string,
  reshaping: Reshaping | undefined,
  layout: Layout,
): [Maker | undefined, Layout] {
  const maker = reshaping && within(verb, () => reshaperOf(reshaping, layout));
  return [maker, maker ? { ...layout, format: withLength(layout.format, maker.length) } : layout];
}

export function planOf(
  { control, coding, inputFormat, outputs }: SortRequest,
  { write, noteCut }: Listener,
): Plan {
  const { filter, sum, keys, operation } = control;
  const input = { format: inputFormat, coding, noteCut };
  const [inrec, sorted] = reshaped('INREC', control.inrec, input);
  const [outrec, finished] = reshaped('OUTREC', control.outrec, sorted);
  const after = inrec ? ', whose positions are in the record that INREC makes' : '';
  return {
    filter: filter && within(filter.omit ? 'OMIT' : 'INCLUDE', () => filterOf(filter, input)),
    inrec,
    sortedFormat: sorted.format,
    keys: within(
      operation + after,
      () =>
        new KeyMaker(
          keys.map((key) => placed(key, sorted)),
          coding,
        ),
    ),
    adder:
      sum &&
      within(`SUM${after}`, () =>
        adderOf(
          sum.map((field) => placed(field, sorted)),
          coding,
        ),
      ),
    outrec,
    outlets: outputs.map((file, index) =>
      within(`OUTFIL for ${file.name}`, () => outletOf(file, finished, (record) => write(index, record))),
    ),
  };
}

/** The format of each output. It refuses statements that do not fit the input, before any record is read. */
export function outputFormatsOf(request: SortRequest): RecordFormat[] {
  return planOf(request, { write: () => undefined, noteCut: () => undefined }).outlets.map(
    ({ format }) => format,
  );
}

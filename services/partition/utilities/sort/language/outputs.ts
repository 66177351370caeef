/** Gives the finished records to the output files, each as its OUTFIL statement asks. */
import { RecordError, type RecordFormat } from '../../../../../lib/records/format.ts';
import { blankOf } from './coding.ts';
import { filterOf, testOf } from './conditions.ts';
import type { OutputGroup } from './control.ts';
import { type Layout, padded } from './fields.ts';
import { lineBuildersOf, type Maker, overlayerOf } from './pieces.ts';
import { ReportWriter } from './report.ts';
import { reshaperOf, withLength } from './reshaping.ts';
import { Tally } from './tally.ts';

/** One output file, with the OUTFIL statement that names it, if any does. */
export interface OutputFile {
  readonly name: string;
  readonly group?: OutputGroup | undefined;
  /** The RECSIZE of its label. The lines of a report are filled to it. */
  readonly labelledBytes?: number | undefined;
}

export interface Outlet {
  readonly format: RecordFormat;
  /** Returns whether the file takes the record. `isTaken` says that another OUTFIL has. */
  offer(record: Buffer, isTaken: boolean): boolean;
  finish(): void;
}

/** Whether the statement only describes its file, as on VSE, and leaves the records alone. */
export function isPlain(group: OutputGroup | undefined): boolean {
  if (!group) return true;
  const { first, last, acceptedMax, filter, reshaping, becomes, report, ownTrailer } = group;
  const takesAll = first === 1 && Math.min(last, acceptedMax) === Number.MAX_SAFE_INTEGER;
  return takesAll && !(filter || reshaping || becomes || report || ownTrailer);
}

function detailMakers({ reshaping, becomes }: OutputGroup, layout: Layout): Maker[] {
  if (becomes === 'FIXED' && layout.format.kind !== 'FIXED') {
    const isOpenEnded =
      reshaping?.kind !== 'build' || reshaping.pieces.some((each) => each.kind === 'copy' && !each.length);
    if (isOpenEnded)
      throw new RecordError('VTOF needs a BUILD that gives the length of every field: add one');
    return lineBuildersOf(reshaping.pieces, { ...layout, columnsHidden: 0 });
  }
  if (reshaping?.kind === 'build') return lineBuildersOf(reshaping.pieces, layout);
  return [
    reshaping
      ? reshaperOf(reshaping, layout)
      : { length: layout.format.recordBytes, make: (record) => record },
  ];
}

function selectorOf({ first, last, acceptedMax, filter }: OutputGroup, layout: Layout): Outlet['offer'] {
  const test = filter && filter !== 'rest' ? filterOf(filter, layout) : undefined;
  let [seen, accepted] = [0, 0];
  return (record, isTaken) => {
    if (++seen < first || seen > last || accepted >= acceptedMax) return false;
    if (filter === 'rest' ? isTaken : test && !test(record)) return false;
    accepted++;
    return true;
  };
}

/** IFTRAIL. `handles` writes the input's own header and trailer, and returns false for any other record. */
function ownTrailerOf(
  { hasHeader, test, update }: NonNullable<OutputGroup['ownTrailer']>,
  layout: Layout,
  put: (record: Buffer) => void,
): { tally: Tally; length: number; handles(record: Buffer): boolean } {
  const tally = new Tally(layout, () => 1);
  const isTrailer = testOf(test, layout);
  const { length, make } = overlayerOf(update, { ...layout, figureOf: tally.figureOf });
  let place: 'header' | 'data' | 'end' = hasHeader ? 'header' : 'data';

  const handles = (record: Buffer): boolean => {
    if (place === 'end')
      throw new RecordError(
        'it follows the trailer that TRLID found: correct TRLID, or keep the trailer last',
      );
    if (place === 'data' && !isTrailer(record)) return false;
    put(place === 'header' ? record : make(record));
    place = place === 'header' ? 'data' : 'end';
    return true;
  };
  return { tally, length, handles };
}

export function outletOf(
  { group, labelledBytes = 0 }: OutputFile,
  layout: Layout,
  write: (record: Buffer) => void,
): Outlet {
  if (!group || isPlain(group)) {
    const offer = (record: Buffer): boolean => {
      write(record);
      return group !== undefined;
    };
    return { format: layout.format, offer, finish: () => undefined };
  }

  const blank = blankOf(layout.coding);
  const put = (record: Buffer): void =>
    write(padded(record, format.kind === 'FIXED' ? format.recordBytes : 0, blank));
  const selects = selectorOf(group, layout);
  const makers = detailMakers(group, layout);
  const report = group.report && new ReportWriter(group.report, layout, put);
  const ownTrailer = group.ownTrailer && ownTrailerOf(group.ownTrailer, layout, put);

  const widest = Math.max(...makers.map(({ length }) => length), report?.width ?? 0, ownTrailer?.length ?? 0);
  const length = report ? Math.max(widest + Number(group.report?.carriageControl), labelledBytes) : widest;
  const isRebuilt = group.reshaping || group.becomes || report || ownTrailer;
  const format = isRebuilt
    ? withLength({ ...layout.format, kind: group.becomes ?? layout.format.kind }, length)
    : layout.format;

  return {
    format,
    offer(record, isTaken) {
      if (ownTrailer?.handles(record)) return true;
      if (!selects(record, isTaken)) return false;
      const lines = makers.map(({ make }) => make(record));
      ownTrailer?.tally.add(record, lines.length);
      if (report) report.add(record, lines);
      else for (const line of lines) put(line);
      return true;
    },
    finish: () => report?.finish(),
  };
}

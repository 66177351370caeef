/** Reads an OUTFIL statement. */
import { RecordError } from '../../../../../../lib/records/format.ts';
import type { OutputGroup, Piece, Report, Section } from '../control.ts';
import { conditionOf } from './conditions.ts';
import type { Moment } from './moment.ts';
import { type Item, listOf, numberOf, Operands, takeSpan, wrong } from './operands.ts';
import { piecesOf } from './pieces.ts';
import { takeReshaping } from './reshaping.ts';

const usualPageLines = 60;

function headerOf(list: Item, moment: Moment): Piece[] {
  const pieces = piecesOf(list, moment);
  if (pieces.some((piece) => piece.kind === 'number' && ['count', 'statistic'].includes(piece.source.kind)))
    throw new RecordError(
      'a header comes before its records, so it has no COUNT or totals: put them in a trailer',
    );
  return pieces;
}

function sectionsOf(items: Item[], moment: Moment): Section[] {
  const sections: Section[] = [];
  while (items.length > 0) {
    const section: Section = { key: takeSpan(items), skip: 0 };
    while (['SKIP=', 'HEADER3=', 'TRAILER3='].includes(String(items[0]))) {
      const [keyword, value = ''] = items.splice(0, 2);
      if (keyword === 'HEADER3=') section.header = headerOf(value, moment);
      else if (keyword === 'TRAILER3=') section.trailer = piecesOf(value, moment);
      else if (value === 'P') section.skip = 'page';
      else section.skip = numberOf(String(value).replace(/L$/, '') || '1', 'P, or nL with n', 255, 0);
    }
    sections.push(section);
  }
  return sections;
}

function takeReport(operands: Operands, moment: Moment): Report | undefined {
  const caption = (keyword: string): Piece[] | undefined => {
    const list = operands.take(keyword);
    return list === undefined
      ? undefined
      : (keyword.startsWith('HEADER') ? headerOf : piecesOf)(list, moment);
  };
  const [header, pageHeader, trailer, pageTrailer] = ['HEADER1', 'HEADER2', 'TRAILER1', 'TRAILER2'].map(
    caption,
  );
  const sections = sectionsOf(listOf(operands.take('SECTIONS')), moment);
  const lines = operands.number('LINES', 255);
  const [details, carriageControl] = [!operands.flag('NODETAIL'), !operands.flag('REMOVECC')];
  const withoutEject = ['BLKCCH1', 'BLKCCH2', 'BLKCCT1'].filter((keyword) => operands.flag(keyword));

  if (!(header || pageHeader || trailer || pageTrailer || lines) && sections.length === 0 && details)
    return undefined;
  const pageLines = lines ?? usualPageLines;
  return {
    pageLines,
    header,
    pageHeader,
    trailer,
    pageTrailer,
    sections,
    details,
    carriageControl,
    withoutEject,
  };
}

function ownTrailerOf(list: Item, moment: Moment): OutputGroup['ownTrailer'] {
  const operands = new Operands(listOf(list));
  const header = operands.take('HD') ?? 'NO';
  if (header !== 'YES' && header !== 'NO') throw wrong(header, 'YES or NO');
  const test = conditionOf(operands.list('TRLID'), undefined, moment);
  const update = piecesOf(operands.list('TRLUPD'), moment);
  operands.finish('IFTRAIL');
  return { hasHeader: header === 'YES', test, update };
}

function takeNames(operands: Operands): string[] {
  const suffixed = listOf(operands.take('FILES')).map((end) => (end === 'OUT' ? 'SORTOUT' : `SORTOF${end}`));
  return [...listOf(operands.take('FNAMES')), ...suffixed].map((name) => {
    if (typeof name !== 'string' || !/^[\w0@]{1,8}$/.test(name)) throw wrong(name, "a label's name");
    return name;
  });
}

export function takeOutputGroup(operands: Operands, moment: Moment): OutputGroup {
  const [choice, test] = operands.oneOf('INCLUDE', 'OMIT', 'SAVE');
  const [conversion] = operands.oneOf('FTOV', 'VTOF', 'CONVERT');
  const trailer = operands.take('IFTRAIL');
  const group: OutputGroup = {
    names: takeNames(operands),
    first: operands.number('STARTREC') ?? 1,
    last: operands.number('ENDREC') ?? Number.MAX_SAFE_INTEGER,
    acceptedMax: operands.number('ACCEPT') ?? Number.MAX_SAFE_INTEGER,
    reshaping: takeReshaping(operands, 'OUTREC', moment),
    report: takeReport(operands, moment),
  };
  if (choice === 'SAVE') group.filter = 'rest';
  else if (choice)
    group.filter = { omit: choice === 'OMIT', condition: conditionOf(listOf(test), undefined, moment) };
  if (conversion) group.becomes = conversion === 'FTOV' ? 'VARIABLE' : 'FIXED';
  if (trailer !== undefined) group.ownTrailer = ownTrailerOf(trailer, moment);

  if (group.last < group.first) throw new RecordError('ENDREC is less than STARTREC: correct one of them');
  if (group.ownTrailer && (group.report || conversion))
    throw new RecordError('IFTRAIL cannot be part of a report or a conversion: give it an OUTFIL of its own');
  return group;
}

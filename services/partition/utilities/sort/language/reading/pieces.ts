/** Reads the items of BUILD, OVERLAY, PUSH, and a report's headers and trailers. */
import { RecordError } from '../../../../../../lib/records/format.ts';
import type { Constant, Notation, Piece, Statistic } from '../control.ts';
import { ownMask } from '../editing.ts';
import { type Field, formats, type Span } from '../fields.ts';
import { digitCount } from '../numbers.ts';
import { type Moment, takeMoment } from './moment.ts';
import { startsNotation, takeNotation, targetOf } from './notation.ts';
import {
  constantOf,
  fieldOf,
  formatOf,
  type Item,
  listOf,
  numberOf,
  spanOf,
  takeField,
  takeKeyword,
  takeSpan,
  wrong,
} from './operands.ts';

const placeMax = 65_535;
/** The digits of a count, a total or a constant, unless its field has more. */
const figureDigits = 15;
const statistics: Record<string, Statistic> = {
  TOT: 'TOT',
  TOTAL: 'TOT',
  MIN: 'MIN',
  MAX: 'MAX',
  AVG: 'AVG',
};

function plainNumber(length: number): Notation {
  return { kind: 'edited', ...ownMask(`${'I'.repeat(length - 1)}T`), length };
}

function numeric(field: Field): Field {
  if (formats[field.format].holds !== 'number' || digitCount(field) > 32)
    throw new RecordError(
      `the ${field.format} field at ${field.offset + 1},${field.length} cannot be edited, converted or totalled: give a number's format and length`,
    );
  return field;
}

/** A list that says how a number is written, and no more. */
function notationIn(items: Item[], digits: number): Notation {
  const notation = takeNotation(items, digits);
  if (items.length > 0) throw wrong(items[0], 'a mask, EDIT=, SIGNS=, TO= or LENGTH=');
  return notation;
}

function requireConstant(item: Item | undefined): Constant {
  const constant = constantOf(item);
  if (!constant) throw wrong(item, "C'text' or X'hex'");
  return constant;
}

function takeChange(from: Span, [given, ...list]: Item[], items: Item[]): Piece {
  const width = numberOf(given, 'the length of the new field', placeMax);
  const pairs: [Constant, Constant][] = [];
  do pairs.push([requireConstant(list.shift()), requireConstant(list.shift())]);
  while (list.length > 0);

  const fallback = takeKeyword(items, 'NOMATCH');
  const otherwise =
    fallback === undefined ? undefined : (constantOf(listOf(fallback)[0]) ?? spanOf(fallback));
  if (otherwise && 'length' in otherwise && otherwise.length > width)
    throw new RecordError(`NOMATCH's field is longer than the ${width} bytes of CHANGE: shorten it`);
  return { kind: 'change', from, width, pairs, otherwise };
}

function takeTranslation(items: Item[]): Extract<Piece, { kind: 'copy' }>['translation'] {
  const given = items[0] === 'HEX' ? items.shift() : takeKeyword(items, 'TRAN');
  if (given === undefined || given === 'LTOU' || given === 'UTOL' || given === 'ALTSEQ' || given === 'HEX')
    return given;
  throw wrong(given, 'LTOU, UTOL, ALTSEQ or HEX');
}

/** An item that starts with a position. */
function takeFieldPiece(items: Item[]): Piece {
  if (items.length === 1 || items[1] === 'HEX' || items[1] === 'TRAN=') {
    const offset = numberOf(items.shift(), 'a position', placeMax) - 1;
    const translation = takeTranslation(items);
    if (items.length > 0) throw wrong(items[0], 'the end of the list, after a position without a length,');
    return { kind: 'copy', offset, length: undefined, translation };
  }

  const { implied, ...span } = takeSpan(items);
  const change = takeKeyword(items, 'CHANGE');
  if (change !== undefined) return takeChange(span, listOf(change), items);
  const isEdited = startsNotation(items) || (implied && formats[implied].holds === 'date');
  const format = formatOf(items[0]) ? formatOf(items.shift()) : isEdited && implied;
  if (!format) return { kind: 'copy', ...span, translation: takeTranslation(items) };

  const field = fieldOf(span, format);
  if (formats[format].holds === 'date') return { kind: 'year', field };
  return {
    kind: 'number',
    source: { kind: 'field', field: numeric(field) },
    notation: takeNotation(items, digitCount(field)),
  };
}

function takeSequence(items: Item[]): Piece {
  const length = numberOf(items.shift(), 'the length of SEQNUM', 16);
  const format = targetOf(items[0]);
  if (!format) throw wrong(items[0], 'ZD, PD, BI or FS');
  items.shift();

  let [start, step] = [1, 1];
  let restart: Span | undefined;
  while (['START=', 'INCR=', 'RESTART='].includes(String(items[0]))) {
    const [keyword, value] = items.splice(0, 2);
    if (keyword === 'START=') start = numberOf(value, 'a first number', 100_000_000_000, 0);
    else if (keyword === 'INCR=') step = numberOf(value, 'an increment', 10_000_000);
    else restart = spanOf(value);
  }
  return {
    kind: 'number',
    source: { kind: 'sequence', start, step, restart },
    notation: { kind: 'converted', format, length },
  };
}

/** PAGE, COUNT, a statistic; or ID and SEQ of PUSH. */
function takeFigure(word: string, items: Item[]): Piece | undefined {
  if (word === 'ID=' || word === 'SEQ=') {
    const notation = {
      kind: 'converted',
      format: 'ZD',
      length: numberOf(items.shift(), 'a length', 15),
    } as const;
    const sequence = { kind: 'sequence', start: 1, step: 1, restart: undefined } as const;
    return { kind: 'number', source: word === 'ID=' ? { kind: 'group' } : sequence, notation };
  }
  const [, sub, name = '', plus = '0'] =
    /^&?(SUB)?(PAGE|COUNT15|COUNT|TOTAL|TOT|MIN|MAX|AVG)((?<=COUNT)[+-]\d{1,3})?=?$/.exec(word) ?? [];
  if (!name) return undefined;
  const list = Array.isArray(items[0]) ? listOf(items.shift()) : undefined;
  const [running, statistic] = [sub !== undefined, statistics[name]];

  if (statistic) {
    const operands = list ?? [];
    const field = numeric(takeField(operands, undefined));
    const isBinary = field.format === 'BI' || field.format === 'FI';
    const [usual, wide] = isBinary ? [10, 20] : [figureDigits, 31];
    const totalDigits = digitCount(field) > usual ? wide : usual;
    const notation = notationIn(operands, statistic === 'TOT' ? totalDigits : digitCount(field));
    return { kind: 'number', source: { kind: 'statistic', statistic, field, running }, notation };
  }
  const notation = list
    ? notationIn(list, figureDigits)
    : plainNumber({ PAGE: 6, COUNT: 8 }[name] ?? figureDigits);
  return {
    kind: 'number',
    source: name === 'PAGE' ? { kind: 'page' } : { kind: 'count', plus: Number(plus), running },
    notation,
  };
}

/** `word` is the item's first word without its column, and has been taken from `items`. */
function takePieces(word: string, items: Item[], moment: Moment): Piece[] {
  if (/^\d+$/.test(word)) {
    items.unshift(word);
    return [takeFieldPiece(items)];
  }
  if (/^[+-]\d{1,31}$/.test(word)) {
    const notation = takeNotation(items, word.length > figureDigits + 1 ? 31 : figureDigits);
    return [{ kind: 'number', source: { kind: 'literal', digits: word }, notation }];
  }
  if (word === 'SEQNUM') return [takeSequence(items)];
  const text = takeMoment(word, items, moment);
  if (text) return [{ kind: 'constant', value: { kind: 'text', text }, count: 1 }];
  const figure = takeFigure(word, items);
  if (figure) return [figure];

  const [, digits = '', rest = ''] = /^(\d*)(.*)$/s.exec(word) ?? [];
  const count = digits === '' ? 1 : numberOf(digits, 'a count', placeMax);
  if (/^\/+$/.test(rest))
    return Array(numberOf(String(count * rest.length), 'a number of lines', 255)).fill({ kind: 'new-line' });
  const value = constantOf(rest === 'X' ? "' '" : rest === 'Z' ? "X'00'" : rest);
  if (value) return [{ kind: 'constant', value, count }];
  throw wrong(word, "a position and length, a symbol of SYMNAMES, nX, nZ, C'text' or X'hex'");
}

export function piecesOf(list: Item | undefined, moment: Moment): Piece[] {
  const items = listOf(list);
  const pieces: Piece[] = [];
  do {
    const item = items.shift();
    if (typeof item !== 'string') throw wrong(item, 'a field or a constant');
    const [, at, word = ''] = /^(?:(\d+):)?(.*)$/s.exec(item) ?? [];
    const column = at === undefined ? undefined : numberOf(at, 'a column', placeMax) - 1;
    pieces.push(...takePieces(word, items, moment).map((piece) => ({ ...piece, column })));
  } while (items.length > 0);
  return pieces;
}

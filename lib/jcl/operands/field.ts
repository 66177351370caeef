// Joins the operands of a statement across its continuation cards, and splits them at the commas.
import {
  type Card,
  cardAfter,
  inColumns,
  isJecl,
  markIndex,
  operationOf,
  sequenceIndex,
  unnumbered,
} from '../cards.ts';
import type { Place } from '../problems.ts';

/** Continued operands resume in column 16. */
const resumeIndex = 15;

/** Room for the longest PARM. A statement that goes on past this is cut off, and refused as unfinished. */
const cardsMax = 1000;

/** One card's share of the operand field. */
interface Piece extends Place {
  offset: number;
}

export interface OperandField {
  text: string;
  pieces: [Piece, ...Piece[]];
  /** A quoted string was still open at the end. */
  unclosed: boolean;
  /** What follows the operands on the last card. */
  comment: Place & { text: string };
  cards: string[];
  lastCard: Card;
}

export interface Operand extends Place {
  /** In upper case. A positional operand has none. */
  keyword?: string;
  /** As written, but for the quotes of a quoted string. */
  value: string;
}

interface Scan {
  end: number;
  quoted: boolean;
}

/** Operands end at the first blank outside quotes. */
function scan(text: string, from: number, quotedAtStart: boolean): Scan {
  let quoted = quotedAtStart;
  let end = from;
  for (; end < text.length; end++) {
    const character = text[end];
    if (character === "'") quoted = !quoted;
    else if (!quoted && (character === ' ' || character === '\t')) break;
  }
  return { end, quoted };
}

/** Where the operands resume on `text`, or undefined when it is no continuation card. */
function resumeOn(text: string, jecl: boolean, quoted: boolean): number | undefined {
  if (jecl && !isJecl(text)) return undefined;

  const index = jecl ? operationOf(text).verbIndex : text.search(/\S/);
  if (index <= 0) return undefined;
  if (jecl && /^(JOB|LST|PRT|PUN|EOJ|SLI|CTL|DATA)(\s|$)/i.test(text.slice(index))) return undefined;
  // Blanks from column 16 on belong to a quoted string.
  return quoted && !text.slice(0, index).includes('\t') ? Math.min(index, resumeIndex) : index;
}

interface Share extends Scan {
  text: string;
  /** Where the operands go on in the next card, if they do. */
  resume?: number;
}

/**
 * Column 72 is a continuation mark only when the operands are unfinished before it and the next
 * card takes them up. Otherwise the card is just a long line.
 */
function shareOf(card: string, from: number, quoted: boolean, next: string, jecl: boolean): Share {
  const text = unnumbered(card);
  const whole = { text, ...scan(text, from, quoted) };
  const finished = !whole.quoted && text[whole.end - 1] !== ',';

  const columns = inColumns(card).trimEnd();
  const mark = columns.charAt(markIndex).trim();
  if (mark !== '' && /^[\w$#@ ]{0,8}$/.test(columns.slice(sequenceIndex))) {
    const before = card.slice(0, from) + columns.slice(inColumns(card.slice(0, from)).length, markIndex);
    const cut = scan(before, from, quoted);
    const resume = resumeOn(next, jecl, cut.quoted);
    const markIsText = mark === "'" ? finished : mark === ',' && !cut.quoted && cut.end === before.length;
    const open = cut.quoted || before[cut.end - 1] === ',';
    const splitsWord = cut.end === before.length && resume === resumeIndex;
    if (resume !== undefined && !markIsText && (open || splitsWord)) return { text: before, ...cut, resume };
  }

  // The next card of JECL cannot be data, so a final comma is mark enough.
  return jecl && !finished && !whole.quoted ? { ...whole, resume: resumeOn(next, true, false) } : whole;
}

export function readOperandField(deck: string, first: Card): OperandField {
  const jecl = isJecl(first.text);
  let card = first;
  let from = operationOf(unnumbered(card.text)).operandIndex;
  let quoted = false;
  let text = '';
  const cards: string[] = [];
  const pieces: OperandField['pieces'] = [{ offset: 0, line: card.line, column: from + 1 }];

  for (;;) {
    const next = cardAfter(deck, card);
    const share = shareOf(card.text, from, quoted, next?.text ?? '', jecl);
    text += share.text.slice(from, share.end);
    cards.push(unnumbered(card.text));

    if (next === undefined || share.resume === undefined || cards.length === cardsMax) {
      const rest = share.text.slice(share.end).trimStart();
      const comment = { text: rest, line: card.line, column: share.text.length - rest.length + 1 };
      return { text, pieces, unclosed: share.quoted, comment, cards, lastCard: card };
    }

    card = next;
    from = share.resume;
    quoted = share.quoted;
    pieces.push({ offset: text.length, line: card.line, column: from + 1 });
  }
}

/** The whole text after the verb, for statements whose operands have blanks between them. */
export function readSpacedField(deck: string, first: Card): OperandField {
  let card = first;
  let from = operationOf(unnumbered(card.text)).operandIndex;
  let text = '';
  const cards: string[] = [];
  const pieces: OperandField['pieces'] = [{ offset: 0, line: card.line, column: from + 1 }];

  for (;;) {
    const own = unnumbered(card.text);
    const next = cardAfter(deck, card);
    const resumes = next !== undefined && next.text.search(/\S/) >= resumeIndex;
    cards.push(own);

    if (!resumes || own.length !== markIndex + 1 || cards.length === cardsMax) {
      const comment = { text: '', line: card.line, column: own.length + 1 };
      return { text: text + own.slice(from), pieces, unclosed: false, comment, cards, lastCard: card };
    }

    text += own.slice(from, markIndex);
    card = next;
    from = resumeIndex;
    pieces.push({ offset: text.length, line: card.line, column: from + 1 });
  }
}

export function placeIn(field: OperandField, offset: number): Place {
  const piece = field.pieces.findLast((candidate) => candidate.offset <= offset) ?? field.pieces[0];
  return { line: piece.line, column: piece.column + offset - piece.offset };
}

export const operandsMax = 64;

/** Splits at commas outside quotes and parentheses. Stops one operand past `operandsMax`. */
export function splitOperands(field: OperandField): Operand[] {
  const { text } = field;
  const operands: Operand[] = [];
  let start = 0;
  let depth = 0;
  let quoted = false;

  for (let index = 0; text !== '' && index <= text.length && operands.length <= operandsMax; index++) {
    const character = text[index];
    if (character === undefined || (character === ',' && !quoted && depth === 0)) {
      operands.push({ ...placeIn(field, start), ...keywordAndValue(text.slice(start, index)) });
      start = index + 1;
    } else if (character === "'") quoted = !quoted;
    else if (!quoted && character === '(') depth++;
    else if (!quoted && character === ')' && depth > 0) depth--;
  }
  return operands;
}

function keywordAndValue(operand: string): { keyword?: string; value: string } {
  const keyword = /^[A-Za-z]\w*(?==)/.exec(operand)?.[0];
  const written = keyword === undefined ? operand : operand.slice(keyword.length + 1);
  const isQuoted = written.length >= 2 && written.startsWith("'") && written.endsWith("'");
  return {
    keyword: keyword?.toUpperCase(),
    value: isQuoted ? written.slice(1, -1).replaceAll("''", "'") : written,
  };
}

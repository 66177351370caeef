// A card is one line of a deck. On a punched card, columns 1-71 hold the statement, a mark in
// column 72 continues it, and columns 73-80 number the card. Typed decks ignore all that.

export const markIndex = 71;
export const sequenceIndex = 72;
export const cardLength = 80;

export interface Card {
  text: string;
  /** From 1. */
  line: number;
  start: number;
  /** Where the next card starts. */
  end: number;
}

export function firstCard(deck: string): Card | undefined {
  return cardAt(deck, 0, 1);
}

export function cardAfter(deck: string, card: Card): Card | undefined {
  return cardAt(deck, card.end, card.line + 1);
}

export function cardAt(deck: string, start: number, line: number): Card | undefined {
  if (start >= deck.length) return undefined;

  const newline = deck.indexOf('\n', start);
  if (newline < 0) return { text: deck.slice(start), line, start, end: deck.length };
  return { text: deck.slice(start, newline), line, start, end: newline + 1 };
}

/** The card with tab stops every eight columns, as an editor shows it. A long line has no columns to find. */
export function inColumns(text: string): string {
  if (text.length > cardLength || !text.includes('\t')) return text;
  return text.split('\t').reduce((left, right) => left + ' '.repeat(8 - (left.length % 8)) + right);
}

/** Whether columns 73-80 hold a sequence field, as opposed to the end of a long line. */
export function isNumbered(text: string): boolean {
  const card = inColumns(text).trimEnd();
  if (card.length <= sequenceIndex || card.length > cardLength) return false;

  const field = card.slice(sequenceIndex);
  const standsApart = card.slice(markIndex - 2, markIndex) === '  ';
  if (standsApart && /^ *[\w$#@]+$/.test(field)) return card[markIndex] === ' ' || /\d$/.test(field);
  return field.length === 8 && /^[A-Z$#@]{0,5}\d+$/i.test(field);
}

/** The card without its sequence field and trailing blanks. */
export function unnumbered(text: string): string {
  return (isNumbered(text) ? inColumns(text).slice(0, sequenceIndex) : text).trimEnd();
}

export function isJecl(text: string): boolean {
  return text.startsWith('*') && /^\*[ \t]+\$\$(?!\$)/.test(text);
}

export interface Operation {
  /** In upper case. Empty when the card has none. */
  verb: string;
  verbIndex: number;
  /** Where the operands start, or would. */
  operandIndex: number;
}

/** The verb that follows `* $$`, `//` or nothing. */
export function operationOf(text: string): Operation {
  const [whole = '', lead = '', verb = ''] = /^((?:\*[ \t]+\$\$|\/\/)?\s*)(\S*)\s*/.exec(text) ?? [];
  return { verb: verb.toUpperCase(), verbIndex: lead.length, operandIndex: whole.length };
}

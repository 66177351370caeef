// UPDATE of LIBR and MAINT: adds, deletes and replaces a member's cards by their sequence numbers.
import { isUpdateEnd } from '../../../../../lib/jcl/reader/member-data.ts';
import { type Input, refuse, withoutSequence } from './input.ts';

export interface CardChange {
  verb: 'ADD' | 'DEL' | 'REP';
  first: number;
  /** Missing for `*`, the member's last card. */
  last: number | undefined;
  cards: string[];
}

export interface Update {
  changes: CardChange[];
  /** Where a card has its sequence number, counted from 1. */
  columns: { start: number; end: number };
  /** The step of the new numbers. FS keeps the numbers, which must then ascend; NO keeps them unchecked. */
  sequence: number | 'FS' | 'NO';
}

export const usualColumns: Update['columns'] = { start: 77, end: 80 };

/** Takes the cards before the operands are judged: data must never run as commands. */
export function updateCardsOf(input: Input): string[] {
  return input.until(isUpdateEnd, ')END');
}

export function sequenceOf(text: string): Update['sequence'] {
  if (text === 'FS' || text === 'NO') return text;
  if (!/^0*[1-9]\d{0,2}$/.test(text))
    refuse(`${text} is not a step of sequence numbers. Use 1 to 999, FS or NO.`);
  return Number(text);
}

export function columnsOf(text: string): Update['columns'] {
  const [start = 0, end = 0] = /^\d+:\d+$/.test(text) ? text.split(':').map(Number) : [];
  if (start < 1 || end < start || end > 80 || end - start > 7)
    refuse(`${text} is not a sequence field. Write start:end for 1 to 8 of a card's 80 columns.`);
  return { start, end };
}

function changeOf(card: string): CardChange {
  const text = withoutSequence(card).toUpperCase();
  const [, verb, first = '', last = first] =
    /^\)\s*([A-Z]+)\s+(\d{1,8})(?:\s*,\s*(\d{1,8}|\*))?(?:\s+[^,\s]|$)/.exec(text) ?? [];
  if ((verb !== 'ADD' || last !== first) && verb !== 'DEL' && verb !== 'REP')
    refuse(`${text.slice(0, 40)} is not known. Write )ADD n, )DEL n[,m] or )REP n[,m].`);
  return { verb, first: Number(first), last: last === '*' ? undefined : Number(last), cards: [] };
}

export function changesOf(cards: readonly string[]): CardChange[] {
  const changes: CardChange[] = [];
  for (const card of cards) {
    const open = changes.at(-1);
    if (/^\)\s*[A-Z]/i.test(card)) changes.push(changeOf(card));
    else if (open && open.verb !== 'DEL') open.cards.push(card);
    else if (card.trim() !== '') refuse(`The card "${card.slice(0, 40).trim()}" follows no )ADD or )REP.`);
  }
  return changes;
}

function numberOf(card: string, { start, end }: Update['columns']): number | undefined {
  const field = card.slice(start - 1, end).trim();
  return /^\d+$/.test(field) ? Number(field) : undefined;
}

function renumbered(cards: readonly string[], { start, end }: Update['columns'], step: number): string[] {
  const width = end - start + 1;
  if (String(cards.length * step).length > width)
    refuse(
      `${cards.length} cards in steps of ${step} do not fit columns ${start}-${end}. Give a smaller step.`,
    );

  return cards.map((card, index) => {
    if (/[^\d\s]/.test(card.slice(start - 1, end)))
      refuse(
        `Card ${index + 1} has text in columns ${start}-${end}, which its number would destroy. Move it.`,
      );
    const number = String((index + 1) * step).padStart(width, '0');
    return card.slice(0, start - 1).padEnd(start - 1) + number + card.slice(end);
  });
}

function requireAscending(cards: readonly string[], columns: Update['columns']): void {
  const numbers = cards.map((card) => numberOf(card, columns) ?? -1);
  const wrong = numbers.findIndex((number, index) => number <= (numbers[index - 1] ?? -1));
  if (wrong >= 0) refuse(`Card ${wrong + 1} would be out of sequence, which FS forbids. Correct its number.`);
}

/** The member's cards afterwards. It refuses the whole update if one change does not fit. */
export function updated(cards: readonly string[], { changes, columns, sequence }: Update): string[] {
  const pieces: string[][] = [];
  const indexOf = (number: number, from: number): number => {
    for (let index = Math.max(from, 0); index < cards.length; index++)
      if (numberOf(cards[index] ?? '', columns) === number) return index;
    return refuse(
      `No card that is left has ${number} in columns ${columns.start}-${columns.end}, so nothing is changed. Name cards in their order.`,
    );
  };

  let done = 0;
  for (const { verb, first, last, cards: added } of changes) {
    // An ADD may follow the card at which the change before it ended. ADD 0 is the top.
    const isTop = verb === 'ADD' && first === 0 && done === 0 && numberOf(cards[0] ?? '', columns) !== 0;
    const start = isTop ? -1 : indexOf(first, verb === 'ADD' ? done - 1 : done);
    pieces.push(cards.slice(done, verb === 'ADD' ? start + 1 : start), added);
    if (verb === 'ADD') done = start + 1;
    else done = last === undefined ? cards.length : indexOf(last, start) + 1;
  }

  const result = [...pieces.flat(), ...cards.slice(done)];
  if (sequence === 'FS') requireAscending(result, columns);
  return typeof sequence === 'number' ? renumbered(result, columns, sequence) : result;
}

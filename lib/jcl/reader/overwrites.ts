// Overwrites: the cards between `// EXEC PROC=name,OV` and `// OVEND` change the procedure for one call.
import { type Card, cardAfter, inColumns, markIndex, operationOf, sequenceIndex } from '../cards.ts';
import { excerpt, type Problems } from '../problems.ts';
import type { Overwrite } from '../statement.ts';

const codeIndex = 79;

const actions: Record<string, Overwrite['action']> = {
  A: 'after',
  B: 'before',
  D: 'delete',
  M: 'replace',
  '': 'replace',
};

function nameOf(card: string): string {
  const columns = inColumns(card).trimEnd();
  return columns.length > codeIndex + 1 ? '' : columns.slice(sequenceIndex, codeIndex).trim().toUpperCase();
}

function isContinued(card: string | undefined): boolean {
  return (
    inColumns(card ?? '')
      .charAt(markIndex)
      .trim() !== ''
  );
}

function withoutName(card: string): string {
  return nameOf(card) === '' ? card : inColumns(card).slice(0, sequenceIndex).trimEnd();
}

/** Adds the overwrites that follow `call` to `overwrites`, and returns the OVEND card. */
export function readOverwrites(deck: string, call: Card, overwrites: Overwrite[], problems: Problems): Card {
  let last = call;
  for (let card = cardAfter(deck, call); card; last = card, card = cardAfter(deck, card)) {
    const { text, line } = card;
    const { verb } = operationOf(text);
    if (verb === 'OVEND') return card;
    if (text.startsWith('/&') || verb === 'JOB' || verb === 'EOJ') break;
    if (text.trim() === '') continue;

    const name = nameOf(text);
    const action = actions[inColumns(text).charAt(codeIndex).trim().toUpperCase()];
    const previous = overwrites.at(-1);
    if (previous && (name === '' || isContinued(previous.cards.at(-1)))) {
      previous.cards.push(withoutName(text));
    } else if (name === '') {
      problems.error(
        { line, column: sequenceIndex + 1 },
        "this overwrite names no statement; put the statement's name in columns 73-79",
      );
    } else if (action === undefined) {
      problems.error(
        { line, column: codeIndex + 1 },
        'column 80 holds no overwrite code; write A (after), B (before), D (delete) or M (replace)',
      );
    } else {
      overwrites.push({ name, action, cards: [withoutName(text)] });
    }
  }

  problems.error(
    { line: call.line, column: 1 },
    'the overwrites of this call have no end; put // OVEND after them',
  );
  return last;
}

/** The changed procedure, or why it cannot be changed. Overwrites follow the order of the statements that they name. */
export function overwritten(
  procedure: string,
  overwrites: Overwrite[],
): { text: string } | { refusal: string } {
  const cards = procedure.split('\n');
  const pieces: string[][] = [];
  let copied = 0;
  let searchFrom = 0;

  for (const { name, action, cards: replacement } of overwrites) {
    let start = searchFrom;
    while (start < cards.length && nameOf(cards[start] ?? '') !== name) start++;
    if (start === cards.length) {
      return {
        refusal: `no statement named ${excerpt(name)} is left to overwrite; check columns 73-79, and keep the procedure's order`,
      };
    }

    let end = start + 1;
    while (isContinued(cards[end - 1])) end++;
    pieces.push(cards.slice(copied, action === 'after' ? end : start));
    if (action !== 'delete') pieces.push(replacement);
    copied = Math.max(copied, action === 'before' ? start : end);
    searchFrom = start;
  }
  return { text: [...pieces.flat(), ...cards.slice(copied)].join('\n') };
}

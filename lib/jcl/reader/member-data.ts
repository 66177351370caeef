// A librarian's data holds the members that it catalogs, and those may be whole jobs.
import { type Card, cardAfter, firstCard } from '../cards.ts';

const updateCommand = /^\s*U(?:P|PD|PDA|PDAT|PDATE)?\s+\S/i;
const catalogCommand = /^\s*(?:CATALP|CA|CAT|CATA|CATAL|CATALO|CATALOG)\s+\S/i;

export function isLibrarian(program: string): boolean {
  return /^(LIBR|MAINT)$/i.test(program);
}

// The librarians go by these three too, or they would read as commands what job control took for data.

export function isBookEnd(card: string): boolean {
  return /^\s+BKEND\b/i.test(card);
}

export function isUpdateEnd(card: string): boolean {
  return /^\)\s*END\b/i.test(card);
}

/** The two characters that end the data of a CATALOG or CATALP. */
export function endMarkOf(statement: string): string {
  return /\bEO[DP]\s*=\s*([^\s,]{2})/i.exec(statement)?.[1] ?? '/+';
}

/** Cards that end a member are told by their first two characters, or are a BKEND or an )END. */
function markOf(text: string): string {
  if (isUpdateEnd(text)) return ')END';
  return isBookEnd(text) ? 'BKEND' : text.slice(0, 2);
}

export class MemberFinder {
  private readonly deck: string;
  /** Where each mark last occurs, so that no search runs through the deck in vain. */
  private lastStarts: Map<string, number> | undefined;

  constructor(deck: string) {
    this.deck = deck;
  }

  /** The card that ends the member which `opening` starts. Undefined if it starts none, or nothing ends it. */
  endOf(opening: Card): Card | undefined {
    let mark = 'BKEND';
    if (catalogCommand.test(opening.text)) mark = endMarkOf(opening.text);
    else if (updateCommand.test(opening.text)) mark = ')END';
    else if (!isBookEnd(opening.text)) return undefined;
    if (this.lastStart(mark) <= opening.start) return undefined;

    let card = cardAfter(this.deck, opening);
    while (card && markOf(card.text) !== mark) card = cardAfter(this.deck, card);
    return card;
  }

  private lastStart(mark: string): number {
    if (this.lastStarts === undefined) {
      this.lastStarts = new Map();
      for (let card = firstCard(this.deck); card; card = cardAfter(this.deck, card)) {
        this.lastStarts.set(markOf(card.text), card.start);
      }
    }
    return this.lastStarts.get(mark) ?? -1;
  }
}

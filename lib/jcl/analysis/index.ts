// What can be learned of a deck without a site: its problems, and what it needs in order to run.
import { type Deck, readDeck } from '../deck.ts';
import type { Statement } from '../statement.ts';
import { missingLabels } from './labels.ts';
import { needsOf, type Use } from './needs.ts';

export { cardWithCaret } from './caret.ts';
export type { Need, Use } from './needs.ts';

export function analyzeDeck(text: string): Deck & { uses: Use[] } {
  const statements: Statement[] = [];
  const { jobs, problems } = readDeck(text, (statement) => statements.push(statement));

  return {
    jobs,
    problems: [...problems, ...missingLabels(statements)].sort(
      (one, other) => one.line - other.line || one.column - other.column,
    ),
    uses: statements.flatMap((statement) =>
      needsOf(statement).map((need) => ({ ...need, line: statement.line })),
    ),
  };
}

// Reads the cards of one statement, without its data.
import { type Card, isJecl, operationOf, unnumbered } from '../cards.ts';
import { jeclVerbs } from '../jecl/verbs.ts';
import { type OperandField, readOperandField, readSpacedField, splitOperands } from '../operands/field.ts';
import { type Problem, Problems, withoutPassword } from '../problems.ts';
import type { Fault, Meaning, Statement } from '../statement.ts';
import { readLabel } from '../statements/conditions.ts';
import { jobControlVerbs } from '../statements/verbs.ts';
import { whyUnknown } from './unknown-card.ts';

export interface Reading {
  statement: Statement;
  lastCard: Card;
  takesData: boolean;
}

interface Parsed {
  meaning: Meaning;
  field?: OperandField;
  template?: Statement['template'];
}

/** Cards that their first characters identify. */
const markedCards: [RegExp, Meaning][] = [
  [/^\/\*/, { kind: 'end-of-data' }],
  [/^\/&/, { kind: 'end-of-job' }],
  [/^\*(?![ \t]+\$\$(?!\$)|\$\$\s*(JOB|LST|PRT|PUN|SLI|EOJ)\b)|^\/\/\s*\*/i, { kind: 'comment' }],
  [/^\/\+/, { kind: 'end-of-procedure' }],
];

/** Adds what one statement's reading found to the deck's problems. Returns its first error. */
export function passOn(found: Problems, problems: Problems, jecl: boolean): Problem | undefined {
  const list = found.list();
  for (const problem of list) {
    if (problem.severity === 'error') problems.error(problem, problem.message, { jecl });
    else problems.warn(problem, problem.message);
  }
  return list.find((problem) => problem.severity === 'error');
}

export function faultOf(error: Problem, card: Pick<Card, 'text'>, field?: OperandField): Fault {
  const verbField = card.text.startsWith('//') ? 2 : 1;
  const reached = (field ? splitOperands(field) : []).filter(
    ({ line, column }) => line < error.line || (line === error.line && column <= error.column),
  );
  const position = field ? Math.max(reached.length, 1) : 0;
  return { field: Math.min(verbField + position, 9), message: error.message };
}

export function readOneStatement(
  deck: string,
  card: Card,
  problems: Problems,
  previous?: Statement,
): Reading {
  const text = unnumbered(card.text);
  const marked = markedCards.find(([pattern]) => pattern.test(text));
  if (marked) {
    const statement = statementOf(marked[1], card, card, [withoutPassword(text)]);
    return { statement, lastCard: card, takesData: false };
  }

  const found = new Problems();
  const { meaning, field, template } = parse(deck, card, text, found, previous);
  const { verb, verbIndex } = operationOf(text);
  if (meaning.kind === 'unsupported') {
    found.warn(
      { line: card.line, column: verbIndex + 1 },
      `${meaning.feature} is not supported, so the job is cancelled when it gets here; remove the statement`,
    );
  }

  // Only POWER's cards start with an asterisk and are no comment.
  const jecl = text.startsWith('*');
  const error = passOn(found, problems, jecl);
  const lastCard = field?.lastCard ?? card;
  const kept: Meaning = error && !jecl && meaning.kind !== 'job' ? { kind: 'invalid' } : meaning;
  const statement = statementOf(kept, card, lastCard, shownCards(field?.cards ?? [text], verb, kept));
  if (error) statement.fault = faultOf(error, card, field);
  if (template) statement.template = template;

  const includesCards = meaning.kind === 'link-include' && meaning.module === undefined;
  return {
    statement,
    lastCard,
    takesData: includesCards || (!jecl && verb === 'EXEC' && field !== undefined),
  };
}

/** A statement of one line that stands in no deck. */
export function readLoneStatement(text: string): Statement {
  return readOneStatement('', { text, line: 1, start: 0, end: 0 }, new Problems()).statement;
}

/** With the spread first, V8 builds this several times more slowly. */
function statementOf(meaning: Meaning, first: Card, last: Card, cards: string[]): Statement {
  return { line: first.line, start: first.start, end: last.end, cards, ...meaning };
}

function shownCards(cards: string[], verb: string, meaning: Meaning): string[] {
  if (meaning.kind === 'id') return [`// ID USER=${meaning.user},PWD=********`];
  if (verb === 'ID') return ['// ID ********'];

  // The rest of a password may be on the next card.
  const secret = cards.findIndex((card) => withoutPassword(card) !== card);
  return secret < 0 ? cards : cards.slice(0, secret + 1).map(withoutPassword);
}

function parse(deck: string, card: Card, text: string, found: Problems, previous?: Statement): Parsed {
  if (/^\/\.(\s|$)/.test(text)) return { meaning: readLabel(text, card.line, found) };

  const jecl = isJecl(text);
  const { verb: name, verbIndex } = operationOf(text);
  const verb = jecl ? jeclVerbs[name] : jobControlVerbs[name];
  if (verb === undefined || (verb.needsSlashes && !text.startsWith('//'))) {
    found.error({ line: card.line, column: verbIndex + 1 }, whyUnknown(text, name, previous));
    return { meaning: { kind: 'invalid' }, field: jecl ? readOperandField(deck, card) : undefined };
  }

  // Free text is read as if no card followed it.
  const field = verb.spaced ? readSpacedField(deck, card) : readOperandField(verb.freeText ? '' : deck, card);
  if (jecl || verb.freeText || verb.literal || !/&[&A-Z$#@]/i.test(field.text)) {
    return { meaning: verb.read(field, found), field };
  }

  // Only a run knows the symbols, so only a run can call this statement wrong.
  const trial = new Problems();
  const meaning = verb.read(field, trial);
  return {
    meaning: trial.hasErrors ? { kind: 'symbolic', verb: name } : meaning,
    field,
    template: { verb: name, field },
  };
}

// Reads a deck one statement at a time. `check`, POWER and the partitions all read through this.
import { type Card, cardAfter, firstCard, isJecl, operationOf, unnumbered } from './cards.ts';
import { findDataEnd, formatOf } from './in-stream.ts';
import { jeclVerbs } from './jecl.ts';
import { jobControlVerbs } from './job-control.ts';
import { readOperandField } from './operand-field.ts';
import { excerpt, Problems } from './problems.ts';
import type { Meaning, Statement } from './statement.ts';

interface Reading {
  meaning: Meaning;
  cards: string[];
  lastCard: Card;
  /** It is an EXEC statement, valid or not, so data may follow. */
  startsStep?: boolean;
}

/** Cards that their first characters identify. */
const markedCards: [RegExp, Meaning][] = [
  [/^\/\*/, { kind: 'end-of-data' }],
  [/^\/&/, { kind: 'end-of-job' }],
  [/^\*(?![ \t]+\$\$(?!\$)|\$\$\s*(JOB|LST|PRT|EOJ)\b)|^\/\/\s*\*/i, { kind: 'comment' }],
  // A label has no effect until a GOTO names it.
  [/^\/\.\s/, { kind: 'inert' }],
  [/^\/\+/, { kind: 'unsupported', feature: '/+' }],
];

/** VM's card reader takes the receiving machine's name from a first card like this. */
const vmRoutingCard = /^(USERID|ID)\s/i;

/** The statements of `deck` in order. Blank cards are left out, and data stays in `deck` as a range. */
export function* readStatements(deck: string, problems = new Problems()): Generator<Statement, void> {
  let previous: Statement | undefined;

  for (let card = firstCard(deck); card && !problems.full; ) {
    const text = unnumbered(card.text);
    if (text === '' || (previous === undefined && vmRoutingCard.test(text))) {
      card = cardAfter(deck, card);
      continue;
    }

    const reading = readStatement(deck, card, text, problems, previous);
    const statement = statementOf(card, reading);
    let { lastCard } = reading;

    if (reading.startsStep) {
      const isScript = statement.kind === 'exec' && statement.program.toUpperCase() === 'SHELL';
      lastCard = findDataEnd(deck, reading.lastCard, isScript, problems);
      const holdsJecl = yield* readJeclAmongData(deck, reading.lastCard, lastCard, problems);
      if (statement.kind === 'exec' && lastCard.end > statement.end) {
        statement.data = { start: statement.end, end: lastCard.end, holdsJecl, format: formatOf(card.text) };
      }
      statement.end = lastCard.end;
    }

    yield statement;
    previous = statement;
    card = cardAfter(deck, lastCard);
  }
}

function statementOf(card: Card, { meaning, cards, lastCard }: Reading): Statement {
  return { ...meaning, line: card.line, start: card.start, end: lastCard.end, cards };
}

/** JECL may stand anywhere. Among a step's data it takes effect before the step. */
function* readJeclAmongData(
  deck: string,
  exec: Card,
  last: Card,
  problems: Problems,
): Generator<Statement, boolean> {
  let found = false;
  for (let card = cardAfter(deck, exec); card && card.start < last.end; card = cardAfter(deck, card)) {
    if (!isJecl(card.text)) continue;

    const reading = readStatement(deck, card, unnumbered(card.text), problems);
    yield statementOf(card, reading);
    card = reading.lastCard;
    found = true;
  }
  return found;
}

function readStatement(
  deck: string,
  card: Card,
  text: string,
  problems: Problems,
  previous?: Statement,
): Reading {
  const marked = markedCards.find(([pattern]) => pattern.test(text));
  const reading = marked
    ? { meaning: marked[1], cards: [text], lastCard: card }
    : readVerb(deck, card, text, problems, previous);

  if (reading.meaning.kind === 'unsupported') {
    problems.warn(
      { line: card.line, column: operationOf(text).verbIndex + 1 },
      `${reading.meaning.feature} is not supported, so the job is cancelled when it gets here; remove the statement`,
    );
  }
  return reading;
}

function readVerb(deck: string, card: Card, text: string, problems: Problems, previous?: Statement): Reading {
  const jecl = isJecl(text);
  const { verb: name, verbIndex } = operationOf(text);
  const verb = jecl ? jeclVerbs[name] : jobControlVerbs[name];

  if (verb === undefined || (verb.needsSlashes && !text.startsWith('//'))) {
    problems.error({ line: card.line, column: verbIndex + 1 }, refusal(text, name, previous));
    const lastCard = jecl ? readOperandField(deck, card).lastCard : card;
    return { meaning: { kind: 'invalid' }, cards: [text], lastCard };
  }

  // Free text is read as if no card followed it.
  const field = readOperandField(verb.freeText ? '' : deck, card);
  const { cards, lastCard } = field;
  return { meaning: verb.read(field, problems), cards, lastCard, startsStep: !jecl && name === 'EXEC' };
}

function refusal(text: string, name: string, previous?: Statement): string {
  const shown = `"${excerpt(text.trim())}"`;

  if (isJecl(text)) {
    if (name === '' || name.includes('=')) {
      return 'this JECL card has no verb; write JOB, LST or EOJ after * $$, or end the card above with a comma to continue it';
    }
    return `* $$ ${excerpt(name)} is not supported; remove the card, or use one of ${Object.keys(jeclVerbs).join(', ')}`;
  }
  if (text.startsWith('*')) return `${shown} lacks the blank in "* $$"; add it`;
  if (/^\/\/\S+\s+(JOB|EXEC|DD)\b/i.test(text)) {
    return `${shown} is z/OS job control; write VSE statements, such as // JOB name and // EXEC program`;
  }
  if (text.startsWith('//')) {
    return `${shown} is not a job control statement; check its spelling (JOB, EXEC, PAUSE), or start a comment with *`;
  }
  if (/^\s+(\/[/*&]|\*\s)/.test(text)) return `${shown} is indented; start it in column 1`;
  if (jobControlVerbs[name]) return `${name} needs its slashes; write // ${name}`;
  if (previous?.kind === 'end-of-data') {
    return `${shown} is not a statement, and the /* on line ${previous.line} ended the data; indent that line if it is data too`;
  }
  return `${shown} is not a statement; data belongs after // EXEC, and a comment starts with *`;
}

// Cuts a deck into the jobs that POWER queues.
import { isBuiltIn } from './built-ins.ts';
import type { JobAttributes } from './jecl/attributes.ts';
import { defaultJobName } from './names.ts';
import { type Problem, Problems } from './problems.ts';
import { readStatements } from './reader/reader.ts';
import type { Statement } from './statement.ts';

/** One entry for the reader queue: `* $$ JOB` to `* $$ EOJ`, or without JECL, `// JOB` to `/&`. */
export interface DeckJob extends JobAttributes {
  name: string;
  restart: boolean;
  firstLine: number;
  cards: number;
  /** This job's cards, JECL included. */
  text: string;
  /** It names a program that is not built in. What procedures and included members run is judged later. */
  runsPrograms: boolean;
}

export interface Deck {
  jobs: DeckJob[];
  problems: Problem[];
}

/** Statements cost far more to read than data, and POWER serves nobody else meanwhile. */
const statementCardsMax = 100_000;

interface Draft {
  /** What opened it. Cards ahead of any JOB card are loose, and join the job that follows. */
  opening: 'jecl' | 'jcl' | 'loose';
  attributes: JobAttributes;
  firstLine: number;
  lastLine: number;
  start: number;
  end: number;
  /** It holds more than comments and delimiters. */
  hasWork: boolean;
  hasSteps: boolean;
  runsPrograms: boolean;
}

/** Reads and checks a whole deck, and shows `observe` each statement. Never throws. */
export function readDeck(text: string, observe?: (statement: Statement) => void): Deck {
  const problems = new Problems();
  const jobs: DeckJob[] = [];
  let draft: Draft | undefined;
  let defaults: JobAttributes = {};
  let statementCards = 0;
  let isProcedure = false;

  const close = (properly: boolean): void => {
    if (draft?.hasWork) {
      if (!properly) warnOfMissingEnd(draft, problems);
      jobs.push(jobOf(draft, text));
    }
    draft = undefined;
  };

  for (const statement of readStatements(text, problems)) {
    statementCards += statement.cards.length;
    if (statementCards > statementCardsMax) {
      const message = `a deck has at most ${statementCardsMax} cards that are not data; split it`;
      problems.error({ line: statement.line, column: 1 }, message);
      return { jobs, problems: problems.list() };
    }

    if (draft && startsAnother(draft, statement)) close(false);
    draft ??= emptyDraft(statement);
    if (statement.kind === 'power-ctl') defaults = statement.class ? { class: statement.class } : {};
    extend(draft, statement, defaults);
    observe?.(statement);
    if (statement.kind === 'power-end' || (statement.kind === 'end-of-job' && draft.opening !== 'jecl'))
      close(true);
    isProcedure = statement.kind === 'end-of-procedure';
  }
  close(isProcedure);

  if (jobs.length === 0 && !problems.refusesDeck) {
    problems.error(
      { line: 1, column: 1 },
      'the deck holds no job; start one with // JOB name and end it with /&',
    );
  }
  return { jobs, problems: problems.list() };
}

function startsAnother(draft: Draft, { kind }: Statement): boolean {
  if (kind === 'power-job') return true;
  return kind === 'job' && (draft.opening === 'jcl' || (draft.opening === 'loose' && draft.hasSteps));
}

function emptyDraft({ line, start, end }: Statement): Draft {
  const extent = { firstLine: line, lastLine: line, start, end };
  return {
    opening: 'loose',
    attributes: {},
    ...extent,
    hasWork: false,
    hasSteps: false,
    runsPrograms: false,
  };
}

const withoutWork = new Set<Statement['kind']>([
  'comment',
  'end-of-data',
  'end-of-job',
  'power-end',
  'power-ctl',
  'invalid',
]);

const withSteps = new Set<Statement['kind']>(['exec', 'exec-linked', 'exec-proc', 'exec-rexx', 'power-sli']);

function extend(draft: Draft, statement: Statement, defaults: JobAttributes): void {
  // JECL among a step's data is read before the step, so statements can arrive out of place.
  draft.start = Math.min(draft.start, statement.start);
  draft.firstLine = Math.min(draft.firstLine, statement.line);
  draft.end = statement.end;
  draft.lastLine = statement.line;
  draft.hasWork ||= !withoutWork.has(statement.kind);
  draft.hasSteps ||= withSteps.has(statement.kind);
  draft.runsPrograms ||=
    statement.kind === 'exec' &&
    !statement.program.includes('&') &&
    statement.program.toUpperCase() !== 'REXXBAT' &&
    !isBuiltIn(statement.program.toUpperCase());

  if (statement.kind === 'power-job') {
    draft.opening = 'jecl';
    draft.attributes = { ...defaults, ...statement.attributes };
  } else if (statement.kind === 'job' && draft.opening === 'loose') {
    draft.opening = 'jcl';
    draft.attributes = { ...defaults, name: statement.name };
  } else if (draft.opening === 'loose') {
    draft.attributes = defaults;
  }
}

function warnOfMissingEnd(draft: Draft, problems: Problems): void {
  const end = draft.opening === 'jecl' ? '* $$ EOJ' : '/&';
  problems.warn(
    { line: draft.lastLine, column: 1 },
    `the job that starts on line ${draft.firstLine} has no ${end}; add it, and check that the deck is complete`,
  );
}

function jobOf({ attributes, firstLine, start, end, runsPrograms }: Draft, deck: string): DeckJob {
  const text = deck.slice(start, end);
  let cards = text.endsWith('\n') ? 0 : 1;
  for (let index = text.indexOf('\n'); index >= 0; index = text.indexOf('\n', index + 1)) cards++;

  return { name: defaultJobName, restart: false, ...attributes, firstLine, cards, text, runsPrograms };
}

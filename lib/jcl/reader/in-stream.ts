// In-stream data: the cards between an EXEC statement and its `/*`.
import {
  type Card,
  cardAfter,
  cardAt,
  cardLength,
  inColumns,
  isJecl,
  isNumbered,
  operationOf,
  sequenceIndex,
  unnumbered,
} from '../cards.ts';
import type { Problems } from '../problems.ts';
import type { InStreamData, Range } from '../statement.ts';
import { jobControlVerbs } from '../statements/verbs.ts';
import type { MemberFinder } from './member-data.ts';

type Role =
  /** `/*` */
  | 'delimiter'
  /** `/*` with text right after it: a delimiter on VSE, and a path or a C comment in a script. */
  | 'joined-delimiter'
  /** Starts a step or a job, or ends a job. Never data. */
  | 'boundary'
  /** Any other job control statement with its slashes. */
  | 'statement'
  /** A blank card, a comment, JECL or a command without slashes: data only if other data shows it to be. */
  | 'either'
  | 'data';

export function roleOf(text: string): Role {
  if (text.startsWith('/')) {
    if (/^\/\*(\s|$)/.test(text)) return 'delimiter';
    if (/^\/\*[^./]/.test(text)) return 'joined-delimiter';
    if (text.startsWith('/&')) return 'boundary';
    if (/^\/[.+](\s|$)/.test(text)) return 'statement';
    if (!text.startsWith('//')) return 'data';

    const { verb } = operationOf(text);
    if (verb === 'EXEC' || verb === 'JOB') return 'boundary';
    return jobControlVerbs[verb] ? 'statement' : 'data';
  }

  if (isJecl(text)) return /^(JOB|EOJ)$/.test(operationOf(text).verb) ? 'boundary' : 'either';
  const word = /^\s*(\S*)/.exec(text)?.[1] ?? '';
  const command = Object.hasOwn(jobControlVerbs, word) ? jobControlVerbs[word] : undefined;
  return word === '' || text.startsWith('*') || (command && !command.needsSlashes) ? 'either' : 'data';
}

export interface DataUse {
  isScript?: boolean;
  /** REXX, in which a card that goes on after `/*` is a comment. */
  isExec?: boolean;
  /** DITTO reads on after a `/*` that one of its control cards follows. */
  isDitto?: boolean;
  /** For a librarian: finds the members among its data, which are added to `found`. */
  members?: { finder: MemberFinder; found: Range[] };
}

function isBeforeDittoCard(deck: string, card: Card): boolean {
  let next = cardAfter(deck, card);
  while (next?.text.trim() === '') next = cardAfter(deck, next);
  return /^\$\$DITTO\s/i.test(next?.text ?? '');
}

/** The last card of the data that follows `exec`, or `exec` itself when there is none. */
export function findDataEnd(
  deck: string,
  exec: Card,
  { isScript, isExec, isDitto, members }: DataUse,
  problems: Problems,
): Card {
  let previous = exec;
  let beforeJoinedDelimiter: Card | undefined;
  let firstStatement: Card | undefined;
  // Where the data ends if no delimiter turns up.
  let lastCertain = exec;

  for (let card = cardAfter(deck, exec); card; previous = card, card = cardAfter(deck, card)) {
    // LIBR has labels of its own.
    const isComment = isExec && /^\/\*\s*\S/.test(unnumbered(card.text));
    const role = isComment ? 'data' : members && card.text.startsWith('/.') ? 'either' : roleOf(card.text);
    if (role === 'boundary' || (role === 'statement' && lastCertain === exec && !beforeJoinedDelimiter))
      break;

    if (isDitto && role === 'delimiter' && isBeforeDittoCard(deck, card)) continue;
    if (role === 'delimiter' || (role === 'joined-delimiter' && !isScript)) {
      if (firstStatement && /^\/\/\s+[A-Z]+\b/.test(firstStatement.text)) {
        problems.warn(
          { line: firstStatement.line, column: 1 },
          'this statement is read as data of the step before it; put /* above it if it is job control',
        );
      }
      return previous;
    }

    const memberEnd = firstStatement ? undefined : members?.finder.endOf(card);
    if (memberEnd) {
      members?.found.push({ start: card.end, end: memberEnd.end });
      card = memberEnd;
      lastCertain = card;
      continue;
    }

    if (role === 'statement') firstStatement ??= card;
    if (firstStatement) continue;
    if (role === 'joined-delimiter') beforeJoinedDelimiter ??= previous;
    if (role === 'data') lastCertain = card;
  }

  if (beforeJoinedDelimiter) return beforeJoinedDelimiter;
  if (lastCertain !== exec) {
    problems.warn(
      { line: lastCertain.line, column: 1 },
      `the data that starts on line ${exec.line + 1} has no /* and is taken to end with this card; add /* after it`,
    );
  }
  return lastCertain;
}

export function formatOf(execCard: string): InStreamData['format'] {
  if (isNumbered(execCard)) return 'numbered';
  return execCard.length >= sequenceIndex && execCard.endsWith(' ') ? 'padded' : 'free';
}

function scriptLine(text: string, format: InStreamData['format']): string {
  const columns = inColumns(text).trimEnd();
  const numbered = columns.length <= cardLength && /^ *[\w$#@]*\d$/.test(columns.slice(sequenceIndex));
  const cut = format === 'numbered' && (numbered || isNumbered(text));
  return (cut ? columns.slice(0, sequenceIndex) : text).trimEnd();
}

/** Tells POWER's own cards among the data from the program's. Ask about cards in their order. */
export function jeclTest(members: readonly Range[] = []): (card: Card) => boolean {
  let index = 0;
  return (card) => {
    if (!isJecl(card.text)) return false;
    while ((members[index]?.end ?? Number.POSITIVE_INFINITY) <= card.start) index++;
    return card.start < (members[index]?.start ?? Number.POSITIVE_INFINITY);
  };
}

const pieceLength = 64 * 1024;

/**
 * The text of in-stream data, in pieces of whole lines. A program gets its cards exactly. For a
 * script, which sequence numbers or a blank after a backslash would break, the card format is undone.
 */
export function* dataText(deck: string, data: InStreamData, use: 'input' | 'script'): Generator<string> {
  const format = use === 'script' ? data.format : 'free';
  const isPowers = jeclTest(data.members);
  let piece = '';

  for (let card = cardAt(deck, data.start, 1); card && card.start < data.end; card = cardAfter(deck, card)) {
    if (data.holdsJecl && isPowers(card)) continue;

    piece += `${format === 'free' ? card.text : scriptLine(card.text, format)}\n`;
    if (piece.length >= pieceLength) {
      yield piece;
      piece = '';
    }
  }
  if (piece !== '') yield piece;
}

/** The cards of in-stream data, one by one. */
export function* dataLines(deck: string, data: InStreamData): Generator<string> {
  for (const piece of dataText(deck, data, 'input')) yield* piece.slice(0, -1).split('\n');
}

/** Reads what is submitted into jobs. No I/O. */

import { deckBytesMax, deckJobsMax } from '../../../lib/contracts/limits.ts';
import { type DeckJob, jobNameFor, readDeck } from '../../../lib/jcl/index.ts';
import { merged } from '../../../lib/platform/merged.ts';
import { messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import { decodeText } from '../../../lib/text/decode.ts';
import type { SourceRecord } from '../store/records.ts';

/** Linux refuses a single argument of this size. */
const commandBytesMax = 128 * 1024;

/** A job that has been read, and not yet stored. */
export interface ReadJob extends Omit<DeckJob, 'text'> {
  readonly bytes: number;
  readonly source: Exclude<SourceRecord, { kind: 'stored' }>;
}

function invalidDeck(faults: readonly { line: number; column: number; message: string }[]): Refusal {
  const lines = faults.map(({ line, column, message }) => `${line}:${column}: ${message}`);
  return new Refusal('INVALID_ARGUMENT', lines.join('\n'), { reason: 'DECK_INVALID', faults });
}

export function faultAt(line: number, message: string): Refusal {
  return invalidDeck([{ line, column: 1, message }]);
}

export function requireDeckFits(bytes: number): void {
  if (bytes <= deckBytesMax) return;
  throw new Refusal(
    'INVALID_ARGUMENT',
    `The deck is over ${deckBytesMax / 2 ** 20} MiB. Split it, or keep its data in a file.`,
  );
}

function textOf(bytes: Uint8Array): string {
  requireDeckFits(bytes.length);
  try {
    return decodeText(bytes).text;
  } catch (error) {
    throw faultAt(1, messageOf(error));
  }
}

/** Only wrong JECL refuses a deck. A wrong JCL statement is for the operator to correct when the job runs. */
export function jobsOfDeck(bytes: Uint8Array): ReadJob[] {
  const { jobs, problems } = readDeck(textOf(bytes));
  const errors = problems.filter(({ severity }) => severity === 'error');
  if (errors.some(({ jecl }) => jecl) || (jobs.length === 0 && errors.length > 0)) throw invalidDeck(errors);
  if (jobs.length === 0) throw faultAt(1, 'The deck holds no job. Start one with // JOB NAME.');

  const surplus = jobs[deckJobsMax];
  if (surplus) throw faultAt(surplus.firstLine, `A deck holds at most ${deckJobsMax} jobs. Split it here.`);
  return jobs.map(({ text, ...heading }) =>
    merged(heading, {
      bytes: Buffer.byteLength(text),
      source: { kind: 'deck', firstLine: heading.firstLine, text },
    }),
  );
}

export function jobOfCommand(words: string[]): ReadJob {
  const bytes = words.reduce((sum, word) => sum + Buffer.byteLength(word) + 1, 0);
  if (!words[0]) throw new Refusal('INVALID_ARGUMENT', 'The command is empty. Name a program to run.');
  if (bytes > commandBytesMax) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      `The command is over ${commandBytesMax / 1024} KiB. Put it in a deck.`,
    );
  }
  if (words.some((word) => word.includes('\0'))) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      'The command holds a NUL character, which Linux cannot pass. Remove it.',
    );
  }
  const source = { kind: 'command', arguments: words } as const;
  return {
    name: jobNameFor(words),
    restart: false,
    runsPrograms: true,
    firstLine: 1,
    cards: 1,
    bytes,
    source,
  };
}

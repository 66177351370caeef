/** What a request runs, from its command or its deck, and back to words. */

import { createHash } from 'node:crypto';
import { ScheduleError } from '../calendar/index.ts';
import { partsOfReference } from '../members/names.ts';
import { messageOf } from '../platform/refusal.ts';
import { decodeText } from '../text/decode.ts';
import { storedDeckBytesMax, type Work } from './definition.ts';

const release = /^(?:PRELEASE|R)\s+RDR,([^\s,*]{1,8})(?:,(\d{1,15}))?$/i;

export function workOfMember(reference: string): Work {
  try {
    const { sublibrary, name, type } = partsOfReference(reference);
    return { kind: 'member', reference: [sublibrary, name, ...(type ? [type] : [])].join('.') };
  } catch (error) {
    throw new ScheduleError(`name the member as LIBRARY.MEMBER: ${messageOf(error)}`);
  }
}

/** POWER's command for releasing one job means that job, and the editor's SUBMIT a member. Any other line is for the shell. */
export function workOfCommand(line: string): Work {
  const [, member] = /^SUBMIT\s+([\w$#@-]+(?:\.[\w$#@-]+){1,3})$/i.exec(line.trim()) ?? [];
  if (member) return workOfMember(member);
  const [, name, number] = release.exec(line.trim()) ?? [];
  if (name === undefined) return { kind: 'command', line };
  return { kind: 'kept', name: name.toUpperCase(), ...(number ? { number: Number(number) } : {}) };
}

export function workOfDeck(bytes: Uint8Array): Work {
  if (bytes.length > storedDeckBytesMax) {
    throw new ScheduleError(
      `the deck is over ${storedDeckBytesMax / 2 ** 20} MiB: keep it in the reader queue, and schedule R RDR,name`,
    );
  }
  try {
    const { text } = decodeText(bytes);
    return { kind: 'deck', digest: createHash('sha256').update(text).digest('hex'), text };
  } catch (error) {
    throw new ScheduleError(`the deck cannot be read: ${messageOf(error)}`);
  }
}

export function quoted(word: string): string {
  return /^[^\s'"]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Splits at blanks. A word that starts with a quote runs to its partner, as `quoted` writes it. */
export function parametersOf(text: string): string[] {
  const words = text.matchAll(/'((?:[^']|'\\'')*)'(?!\S)|"([^"]*)"(?!\S)|\S+/g);
  return [...words].map(([word, single, double]) => single?.replaceAll("'\\''", "'") ?? double ?? word);
}

export function formatWork(work: Work): string {
  switch (work.kind) {
    case 'command':
      return work.line;
    case 'deck':
      return `(STORED DECK ${work.digest.slice(0, 12)})`;
    case 'kept':
      return `PRELEASE RDR,${work.name}${work.number ? `,${work.number}` : ''}`;
    case 'member':
      return `SUBMIT ${work.reference}`;
    case 'exec':
      return [work.name, ...work.parameters].map(quoted).join(' ');
  }
}

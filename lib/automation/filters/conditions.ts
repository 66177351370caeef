/** The types of condition in a filter entry. `==` is the panel's "exactly equal". */
import type { Display, Seen } from '../message.ts';
import { fitsAt, type Sought } from './generics.ts';

/** One message on its way through a filter. */
export interface Passage {
  readonly message: Seen;
  display: Display;
  hidden: boolean;
  readonly variables: Set<number>;
}

export type Condition = (passage: Passage) => boolean;

export const colours = ['BLU', 'RED', 'PIN', 'GRE', 'TUR', 'YEL', 'WHI'];
export const attributes = ['BLI', 'REV', 'UND'];

export const textTypes: Record<string, (message: Seen) => string | undefined> = {
  MES: ({ text }) => text,
  PAR: ({ partition }) => partition,
  JOB: ({ jobName }) => jobName,
  SYS: ({ system }) => system,
  // The command-and-response token ties an answer to its command; here that is the user who typed it.
  CAR: ({ operator }) => operator,
};

const levels: Record<string, string> = { ACTION: 'M', ERROR: 'C', WARNING: 'E', INFORMATION: 'I' };
const descriptors: Record<string, string> = { ACTION: '2', WARNING: '3', ERROR: '11', INFORMATION: '12' };

interface ListType {
  /** Without these, it takes numbers. */
  readonly words?: readonly string[];
  of(passage: Passage): (string | false | undefined | 0)[];
}

export function descriptorCodes({
  kind,
  level,
  jobName,
}: Pick<Seen, 'kind' | 'level' | 'jobName'>): number[] {
  return [descriptors[level], kind === 'RESPONSE' && '5', jobName && '6'].filter(Boolean).map(Number);
}

export const listTypes: Record<string, ListType> = {
  ROU: { of: ({ message }) => message.routingCodes.map(String) },
  DES: { of: ({ message }) => descriptorCodes(message).map(String) },
  LEV: {
    words: ['W', 'M', 'C', 'E', 'I'],
    of: ({ message }) => [message.kind === 'PROMPT' ? 'W' : levels[message.level]],
  },
  ATT: {
    words: ['HIG', 'NML', 'HLD', ...colours, ...attributes],
    of: ({ display }) => [
      display.highlight ? 'HIG' : 'NML',
      display.hold && 'HLD',
      display.colour,
      display.attribute,
    ],
  },
  MIS: {
    words: ['MESSAGE', 'PROMPT', 'REPLY', 'COMMAND', 'RESPONSE', 'FED', 'AUTO', 'SUPPRESS'],
    of: ({ message: { kind, origin, depth, display } }) => [
      kind,
      origin && 'FED',
      depth && 'AUTO',
      display?.suppress && 'SUPPRESS',
    ],
  },
};

/** A message has the text starting between the columns. A name is the text; without `exact`, in either case. */
export function textCondition(
  type: string,
  given: Sought,
  exact: boolean,
  [first, last]: readonly [number, number],
): Condition {
  const cased = (text: string): string => (exact ? text : text.toUpperCase());
  const sought = { ...given, text: cased(given.text) };
  return ({ message }) => {
    const text = cased(textTypes[type]?.(message) ?? '');
    if (type !== 'MES') return text !== '' && fitsAt(sought, text, 0, true);
    for (let start = first - 1; start < Math.min(last, text.length); start++) {
      if (fitsAt(sought, text, start, false)) return true;
    }
    return false;
  };
}

/** The message has one of the values; or with `exact`, all of them and no other. */
export function listCondition(type: ListType, values: ReadonlySet<string>, exact: boolean): Condition {
  return (passage) => {
    const own = type.of(passage).filter(Boolean);
    const shared = own.filter((value) => value && values.has(value)).length;
    return exact ? shared === own.length && shared === values.size : shared > 0;
  };
}

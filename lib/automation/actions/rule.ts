import { timeOf } from '../../calendar/text/values.ts';
import { wallClock } from '../../calendar/zone.ts';
import { nameMatches } from '../../text/generic-names.ts';
import type { Seen } from '../message.ts';
import { type Finder, type Found, finderOf, type Span } from './patterns.ts';
import { type Action, dayNames, placeFields } from './schema.ts';
import type { Match } from './templates.ts';

type Test = (message: Seen) => boolean;

const places = {
  partition: 'partition',
  job: 'jobName',
  phase: 'phase',
  system: 'system',
  user: 'owner',
  origin: 'origin',
} as const;

function placeTests(action: Action): Test[] {
  return placeFields
    .filter((field) => action[field])
    .map((field) => {
      const pattern = action[field].replace(/^[\^¬]/, '');
      const wanted = pattern === action[field];
      return (message) => {
        const name = message[places[field]];
        return Boolean(name && nameMatches(pattern, name.toUpperCase())) === wanted;
      };
    });
}

/** A range that ends before it starts runs over midnight. The day is that of the message. */
function timeTests({ time, days }: Action, zone: string): Test[] {
  if (!time && days.length === 0) return [];
  const [from = 0, to = 0] = time.split('-').map((part) => timeOf(part, 24));
  return [
    ({ at }) => {
      const { weekday, seconds } = wallClock(at, zone);
      const isInRange = from < to ? seconds >= from && seconds < to : seconds >= from || seconds < to;
      return isInRange && (days.length === 0 || days.some((each) => each === dayNames[weekday - 1]));
    },
  ];
}

function capturesOf(text: string, ...found: (Found | undefined)[]): Map<string, string> {
  const captures = new Map<string, string>();
  for (const each of found)
    for (const [name, span] of each?.groups ?? []) captures.set(name, text.slice(...span));
  return captures;
}

/** An action, ready to be tried on messages. */
export class Rule {
  readonly action: Action;
  /** Text that each message has which fits. */
  readonly literal: string;
  readonly expected: Finder | undefined;
  private readonly first: Finder;
  private readonly second: Finder | undefined;
  private readonly tests: Test[];

  constructor(action: Action, zone: string) {
    const { message, message2, expect, disableGenerics } = action;
    this.action = action;
    this.first = finderOf(message, disableGenerics);
    this.second = message2 && finderOf(message2, disableGenerics);
    this.expected = expect && finderOf(expect, disableGenerics);
    this.tests = [...placeTests(action), ...timeTests(action, zone)];
    const [one, other] = [
      message.not ? '' : this.first.literal,
      message2?.not ? '' : (this.second?.literal ?? ''),
    ];
    this.literal = other.length > one.length ? other : one;
  }

  match(message: Seen): Match | undefined {
    const { action, second } = this;
    const { text } = message;
    if (!text.includes(this.literal)) return undefined;
    const one = this.first.find(text);
    if (Boolean(one) === action.message.not) return undefined;
    const other = second?.find(text);
    if (second && Boolean(other) === action.message2?.not) return undefined;
    if (!this.tests.every((test) => test(message))) return undefined;
    return { message, captures: capturesOf(text, other, one) };
  }

  /** The awaited message needs only its pattern. */
  matchExpected(message: Seen): Match | undefined {
    const found = this.expected?.find(message.text);
    return found && { message, captures: capturesOf(message.text, found) };
  }

  /** Hides a secret at each place where the pattern is found: a regex's groups, or else what follows. */
  masked(text: string): string {
    const { character, length = 0, offset } = this.action.mask ?? {};
    const spansOf = ({ span, groups }: Found): Span[] => {
      if (groups.size > 0 && offset === undefined) return [...groups.values()];
      const start = offset === undefined ? span[1] : span[0] + offset;
      return [[start, start + (length || (/^ *\S*/.exec(text.slice(start))?.[0].length ?? 0))]];
    };

    const units = text.split('');
    for (let found = this.first.find(text); found; ) {
      for (const span of spansOf(found)) units.fill(character || '*', ...span);
      found = this.first.find(text, Math.max(found.span[1], found.span[0] + 1));
    }
    return units
      .map((unit, index) => (text[index] === '\n' ? '\n' : unit))
      .join('')
      .replace(/\p{Cs}/gu, ' ');
  }
}

/** How commands are written: operands between commas or blanks, quotes of either kind, and `;` at the end. */
import { Refusal } from '../platform/refusal.ts';

/** A quote counts only at the start of an operand, and with its partner at the end: so `don't` needs none. */
export const quotedPattern = /(?<=^|[\s,=])(?:'(?:[^']|'')*'|"(?:[^"]|"")*")(?=$|[\s,;])/.source;
const wholeQuote = new RegExp(`^${quotedPattern}$`);
const operand = new RegExp(`^\\s*((?:\\w+=)?${quotedPattern}|[^\\s,]*)(?:\\s*,|\\s|$)`);
const quoteOrEnd = new RegExp(`${quotedPattern}|;`, 'g');

export function wrong(text: string): Refusal {
  return new Refusal('INVALID_ARGUMENT', text);
}

/** The commands of a line. In a procedure, all after the first are a comment. */
export function commandsOf(line: string): string[] {
  const ends = [...line.matchAll(quoteOrEnd)].filter(([found]) => found === ';');
  const starts = [0, ...ends.map(({ index }) => index + 1)];
  return starts.map((start, index) => line.slice(start, ends[index]?.index).trimStart());
}

/** The verb in capitals, and what follows the one blank or comma after it. */
export function verbOf(command: string): { verb: string; rest: string } {
  const [, verb = '', rest = ''] = /^\s*([^\s,]*)[\s,]?(.*)$/s.exec(command) ?? [];
  return { verb: verb.toUpperCase(), rest };
}

export function unquoted(text: string): string {
  const trimmed = text.trim();
  const mark = trimmed.charAt(0);
  return wholeQuote.test(trimmed) ? trimmed.slice(1, -1).replaceAll(mark + mark, mark) : text;
}

/** What a command takes. */
export interface Form {
  /** The least and the most operands that go by their place. */
  readonly words?: readonly [number, number];
  /** The last of them takes the rest of the command, as it stands. */
  readonly rest?: true;
  /** So many may also be written as `/one/two/`. */
  readonly slashed?: 1 | 2;
  readonly keywords?: readonly string[];
  readonly flags?: readonly string[];
}

export interface Operands {
  readonly words: readonly string[];
  readonly keywords: Readonly<Record<string, string | undefined>>;
  readonly flags: ReadonlySet<string>;
}

export function readOperands(given: string, form: Form): Operands {
  const [least, most] = form.words ?? [0, 0];
  const keywords: Record<string, string> = {};
  const flags = new Set<string>();
  const slashed =
    form.slashed && new RegExp(`^\\s*/${'([^/]*)/'.repeat(form.slashed)}(?=$|[\\s,*\\d])[\\s,]*`).exec(given);
  const words = slashed ? slashed.slice(1) : [];
  let rest = slashed ? given.slice(slashed[0].length) : given;

  while (rest.trim() !== '') {
    if (form.rest && words.length === most - 1) {
      words.push(unquoted(rest.trim()));
      break;
    }
    const [all = rest, word = ''] = operand.exec(rest) ?? [];
    rest = rest.slice(all.length);
    if (form.slashed && /^['"][^'"]+$/.test(word))
      throw wrong(`${word.slice(0, 40)} lacks its closing quote.`);
    const [, keyword = '', value = ''] = /^(\w+)=(.*)$/s.exec(word) ?? [];
    const isExtra = words.length >= Math.max(least, form.slashed ?? 0);

    if (isExtra && form.keywords?.includes(keyword.toUpperCase()))
      keywords[keyword.toUpperCase()] = unquoted(value);
    else if (isExtra && form.flags?.includes(word.toUpperCase())) flags.add(word.toUpperCase());
    else if (words.length < most && !(isExtra && keyword && form.keywords)) words.push(unquoted(word));
    else if (word) throw wrong(`${(keyword ? `${keyword}=` : word).slice(0, 40)} is not an operand here.`);
  }
  if (words.length < least) throw wrong('An operand is missing.');
  return { words, keywords, flags };
}

/** `*` is as many as there are. */
export function countOf(given: string | undefined, usual = 1): number {
  if (!given) return usual;
  if (given === '*') return Number.POSITIVE_INFINITY;
  if (/^\d{1,9}$/.test(given)) return Number(given);
  throw wrong(`"${given.slice(0, 40)}" is not a count. Give a whole number, or *.`);
}

export function numberOf(given: string, least: number, most: number): number {
  const number = /^\s*[+-]?\d{1,15}\s*$/.test(given) ? Number(given) : Number.NaN;
  if (number >= least && number <= most) return number;
  throw wrong(`"${given.slice(0, 40)}" is not a whole number from ${least} to ${most}.`);
}

export function positiveNumber(given = ''): number {
  return numberOf(given, 1, 999_999_999);
}

export function choiceOf<const Choice extends string>(given: string, choices: readonly Choice[]): Choice {
  const choice = choices.find((each) => each === given.trim().toUpperCase());
  if (choice) return choice;
  throw wrong(`"${given.slice(0, 40)}" is not one of ${choices.join(', ')}.`);
}

/** Ends the lines of text that follow a command such as INSERTF. */
export function isTerminator(line: string): boolean {
  return line.trimStart().startsWith('++/*');
}

/** No secret goes to a log or a listing. */
export function withoutPasswords(command: string): string {
  return command
    .replace(new RegExp(`\\b((?:NEW)?PSWD=)(?:${quotedPattern}|[^\\s,;]+)`, 'gi'), '$1********')
    .replace(/((?:^|;)\s*LOGON[\s,]+[^\s,;]+[\s,]+)[^\s;].*/i, '$1********');
}

/** For clients that must know where a command's text is, as the editor's table does. */
export function hasTextAfter(line: string): boolean {
  return commandsOf(line).some((command) =>
    /^(INSERT|STACK|DISPLAY|SUBMIT|MAP)F$/.test(verbOf(command).verb),
  );
}

export function switchOf(given: string | undefined): boolean | undefined {
  return given === undefined ? undefined : choiceOf(given, ['ON', 'OFF']) === 'ON';
}

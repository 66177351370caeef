/** Option text as words, and the tables that read them. */
import { notAllowed, ScheduleError } from '../schedule.ts';

const textLengthMax = 16_384;

/** Splits on blanks. Text in quotes is one word. A leading `(` and a closing `)` are dropped. */
export class Words {
  readonly #words: string[] = [];
  #position = 0;

  constructor(text: string) {
    if (text.length > textLengthMax)
      throw new ScheduleError(`the options are too long: give at most ${textLengthMax} characters`);

    const bare = text.trim().replace(/^\(/, '').replace(/\)$/, '');
    for (const [word, single, double] of bare.matchAll(/'([^']*)'|"([^"]*)"|\S+/g)) {
      const quoted = single ?? double;
      if (quoted === undefined && /^['"]/.test(word)) {
        throw new ScheduleError(`a quote among the options is not closed: add the closing ${word[0]}`);
      }
      this.#words.push(quoted ?? word);
    }
  }

  get done(): boolean {
    return this.#position >= this.#words.length;
  }

  peek(): string | undefined {
    return this.#words[this.#position];
  }

  next(expected: string): string {
    const word = this.peek();
    if (word === undefined) throw new ScheduleError(`the options end too soon: give ${expected}`);
    this.#position++;
    return word;
  }
}

export interface Option<T> {
  name: string;
  /** The length of the least abbreviation. */
  shortest: number;
  aliases?: string[];
  syntax: string;
  read(words: Words, into: T): void;
}

/** The capitals of `spelling` are the least abbreviation. */
export function spelled(spelling: string, operand = ''): Omit<Option<never>, 'read'> {
  const name = spelling.toUpperCase();
  return { name, shortest: spelling.replace(/[a-z]/g, '').length, syntax: `${name} ${operand}`.trimEnd() };
}

export function abbreviates(word: string, name: string, shortest: number): boolean {
  return word.length >= shortest && name.toUpperCase().startsWith(word.toUpperCase());
}

/** The first match in the table's order wins. */
export function readOptions<T>(words: Words, table: readonly Option<T>[], into: T): T {
  while (!words.done) {
    const word = words.next('an option');
    const option = table.find(
      ({ name, shortest, aliases }) =>
        abbreviates(word, name, shortest) || aliases?.includes(word.toUpperCase()),
    );
    if (!option) throw notAllowed(word, 'as an option', `one of ${table.map(({ name }) => name).join(', ')}`);
    try {
      option.read(words, into);
    } catch (error) {
      if (error instanceof ScheduleError) error.option = option.name;
      throw error;
    }
  }
  return into;
}

/** Takes the next word if `meaning` makes something of it. */
export function takeIf<T>(words: Words, meaning: (word: string) => T | undefined): T | undefined {
  const word = words.peek();
  const value = word === undefined ? undefined : meaning(word.toUpperCase());
  if (value !== undefined) words.next('a word');
  return value;
}

/** Takes the next word, and refuses it unless `meaning` makes something of it. */
export function take<T>(
  words: Words,
  option: string,
  allowed: string,
  meaning: (word: string) => T | undefined,
): T {
  const word = words.next(`${allowed} after ${option}`);
  const value = meaning(word.toUpperCase());
  if (value === undefined) throw notAllowed(word, `after ${option}`, allowed);
  return value;
}

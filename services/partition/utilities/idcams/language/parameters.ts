/** The parameters of an IDCAMS command: keywords, each with what is in the parentheses after it. */
import { RecordError } from '../../../../../lib/records/format.ts';

const depthMax = 8;

/** What IDCAMS elsewhere may carry out and ours cannot. It ends the step, so that no later SET can hide it. */
export class Unsupported extends RecordError {}

export interface Parameter {
  readonly word: string;
  readonly inner: Parameter[];
}

export function parametersOf(words: readonly string[]): Parameter[] {
  const levels: Parameter[][] = [[]];
  let previous = '(';
  for (const word of words) {
    const level = levels.at(-1) ?? [];
    if (word === ')') levels.pop();
    else if (word !== '(') level.push({ word, inner: [] });
    else {
      if (previous === '(' || previous === ')') level.push({ word: '', inner: [] });
      levels.push(level.at(-1)?.inner ?? []);
    }
    if (levels.length === 0 || levels.length > depthMax) break;
    previous = word;
  }
  if (levels.length !== 1)
    throw new RecordError(
      'the parentheses do not match: check them, and the - at the end of each continued card',
    );
  return levels[0] ?? [];
}

export function unquoted(word: string): string {
  return word.startsWith("'") ? word.slice(1, -1).replaceAll("''", "'") : word;
}

/** Each keyword is taken once. `spellings` are a keyword and its abbreviations, between blanks. */
export class Parameters {
  private rest: readonly Parameter[];

  constructor(parameters: readonly Parameter[]) {
    this.rest = parameters;
  }

  take(spellings: string): Parameter[] | undefined {
    const found = this.rest.find(({ word }) => spellings.split(' ').includes(word));
    this.rest = this.rest.filter((parameter) => parameter !== found);
    return found?.inner;
  }

  flag(spellings: string): boolean {
    return this.take(spellings) !== undefined;
  }

  /** Leaves the keyword where it is. */
  has(spellings: string): boolean {
    return this.rest.some(({ word }) => spellings.split(' ').includes(word));
  }

  /** Between a keyword and its opposite. Undefined if neither is given. */
  choice(yes: string, no: string): boolean | undefined {
    const [isYes, isNo] = [this.flag(yes), this.flag(no)];
    if (isYes && isNo)
      throw new RecordError(`${yes.split(' ')[0]} and ${no.split(' ')[0]} contradict each other: remove one`);
    return isYes || isNo ? isYes : undefined;
  }

  name(spellings: string): string | undefined {
    return this.words(spellings)?.map(unquoted)[0];
  }

  required(spellings: string): string {
    const name = this.name(spellings);
    if (name === undefined) throw new RecordError(`${spellings.split(' ')[0]}(name) is missing: add it`);
    return name;
  }

  refuse(spellings: string, remedy: string): void {
    const found = this.rest.find(({ word }) => spellings.split(' ').includes(word));
    if (found) throw new Unsupported(`${found.word} is not supported here: ${remedy}`);
  }

  words(spellings: string): string[] | undefined {
    const inner = this.take(spellings);
    if (inner?.length === 0)
      throw new RecordError(`${spellings.split(' ')[0]} has no value: give it in parentheses`);
    return inner?.map(({ word }) => word);
  }

  numbers(spellings: string): number[] | undefined {
    return this.words(spellings)?.map((word) => {
      if (/^\d{1,9}$/.test(word)) return Number(word);
      throw new RecordError(`${word.slice(0, 30)} in ${spellings.split(' ')[0]} is not a number: correct it`);
    });
  }

  /** Refuses what is left, except the keywords that change no result here. */
  finish(command: string, withoutMeaning = ''): void {
    const unknown = this.rest.find(({ word }) => word === '' || !withoutMeaning.split(' ').includes(word));
    if (unknown)
      throw new RecordError(
        `${unknown.word.slice(0, 30) || 'a list'} is not supported on ${command}, or is given twice: remove it`,
      );
  }
}

import { checkedName, checkedPattern, checkedSublibrary } from '../../../../../../lib/members/names.ts';
import type { Pair, Pattern } from '../commands.ts';
import { refuse } from '../input.ts';

/** In a spelling such as `SUBlib`, the capitals are the shortest form. */
export function abbreviates(word: string, spelling: string): boolean {
  const shortest = spelling.replace(/[a-z]+$/, '');
  return word.startsWith(shortest) && spelling.toUpperCase().startsWith(word);
}

/** Only these take a list of values. */
const placeKeywords = ['Sublibrary', 'Library'];

export function patternOf(text: string): Pattern {
  const [name = '', type, ...extra] = text.split('.');
  if (type === undefined || extra.length > 0)
    refuse(`${text} is not a member. Write NAME.TYPE, or NAME.* for any type.`);
  return { name: checkedPattern('member', name), type: checkedPattern('type', type) };
}

export function pairOf<T>(text: string, read: (part: string) => T): Pair<T> {
  const [from, to, ...extra] = text.split(':');
  if (!from || !to || extra.length > 0) refuse(`${text} is not a pair. Write FROM:TO.`);
  return { from: read(from), to: read(to) };
}

/** The operands of one LIBR command. Whatever its verb does not ask for is refused by `finish`. */
export class Operands {
  private words: string[] = [];
  private readonly keywords = new Map<string, string[]>();

  constructor(text: string) {
    let list = this.words;
    for (const token of text
      .replace(/\s+/g, ' ')
      .replace(/ ?([=:]) ?/g, '$1')
      .split(/[ ,]/)) {
      const split = token.indexOf('=');
      if (split < 0) {
        if (token) list.push(token.toUpperCase());
        continue;
      }

      const keyword = token.slice(0, split).toUpperCase();
      if (this.keywords.has(keyword)) refuse(`${keyword}= is given twice. Keep one.`);
      const values = [token.slice(split + 1).toUpperCase()];
      this.keywords.set(keyword, values);
      list = placeKeywords.some((spelling) => abbreviates(keyword, spelling)) ? values : this.words;
    }
  }

  values(spelling: string): string[] | undefined {
    const found = [...this.keywords].find(([keyword]) => abbreviates(keyword, spelling));
    if (found) this.keywords.delete(found[0]);
    return found?.[1];
  }

  choice<const T extends string>(spelling: string, choices: readonly T[]): T | undefined {
    const value = this.values(spelling)?.[0];
    if (value === undefined) return undefined;
    return (
      choices.find((choice) => value !== '' && choice.startsWith(value)) ??
      refuse(`${spelling.toUpperCase()}=${value} is not known. Use ${choices.join(' or ')}.`)
    );
  }

  yes(spelling: string): boolean {
    return this.choice(spelling, ['YES', 'NO']) === 'YES';
  }

  /** The values of SUBLIB= or LIB=, each made by `make` with the reader of such a name. */
  placesAs<T>(make: (text: string, read: (name: string) => string) => T): T[] | undefined {
    const sublibraries = this.values('Sublibrary');
    if (sublibraries) return sublibraries.map((text) => make(text, checkedSublibrary));
    return this.values('Library')?.map((text) => make(text, (name) => checkedName('library', name)));
  }

  places(): string[] | undefined {
    return this.placesAs((text, read) => read(text));
  }

  /** The operands that have no keyword: at least one. */
  positional(): string[] {
    const { words } = this;
    this.words = [];
    return words.length > 0 ? words : refuse('The command names nothing to work on.');
  }

  patterns(): Pattern[] {
    return this.positional().map(patternOf);
  }

  finish(verb: string): void {
    const [extra] = [...this.words, ...[...this.keywords.keys()].map((keyword) => `${keyword}=`)];
    if (extra !== undefined) refuse(`${verb} does not take ${extra} here.`);
  }
}

/** What an action looks for in a message. Both kinds of pattern take time in proportion to the message. */
import { RE2JS } from 're2js';

export interface Pattern {
  readonly text: string;
  readonly regex: string;
  readonly scan: number[];
  readonly not: boolean;
}

export type Span = readonly [start: number, end: number];

export interface Found {
  readonly span: Span;
  /** By number and by name. One that took no part is missing. */
  readonly groups: ReadonlyMap<string, Span>;
}

export interface Finder {
  /** Text that every message has in which the pattern is found. May be empty. */
  readonly literal: string;
  readonly groupNames: readonly string[];
  find(text: string, from?: number): Found | undefined;
}

const generics: Record<string, string> = { '=': '[0-9]', '<': '\\p{L}', '+': '.' };
const noGroups: ReadonlyMap<string, Span> = new Map();

function longest(texts: string[]): string {
  return texts.reduce((best, text) => (text.length > best.length ? text : best), '');
}

function textFinder({ text: wanted, scan }: Pattern, disableGenerics: boolean): Finder {
  const [column = 1, columns = scan.length > 0 ? 1 : Number.POSITIVE_INFINITY] = scan;
  const escaped = (character: string): string => `\\u{${character.codePointAt(0)?.toString(16)}}`;
  // It has no repetition and no choice, so the built-in engine cannot backtrack.
  const source = [...wanted].map(
    (character) => (!disableGenerics && generics[character]) || escaped(character),
  );
  const expression = new RegExp(source.join(''), 'gu');
  return {
    literal: disableGenerics ? wanted : longest(wanted.split(/[=<+]/)),
    groupNames: [],
    find(text, from = 0) {
      expression.lastIndex = Math.max(from, column - 1);
      const match = expression.exec(text);
      if (!match || match.index >= column - 1 + columns) return undefined;
      return { span: [match.index, expression.lastIndex], groups: noGroups };
    },
  };
}

/** The longest run of plain characters outside any group. Where it cannot be sure, it gives none. */
export function requiredLiteral(regex: string): string {
  if (/\(\?[a-zA-Z-]*i|\\[QxpP0-9]|\[\^?\]|\[:/.test(regex)) return '';
  const runs = [''];
  let depth = 0;
  for (const [token] of regex.matchAll(/\\.|\[(?:\\.|[^\]\\])*\]|\{\d+,?\d*\}|./gsu)) {
    if (token === '|' && depth === 0) return '';
    const isPlain = depth === 0 && /^(\\[^\w]|[^\\[\](){}.*+?^$|])$/su.test(token);
    const run = runs.pop() ?? '';
    if (isPlain) runs.push(run + token.replace(/^\\/, ''));
    else runs.push(/^[*?{]/.test(token) ? [...run].slice(0, -1).join('') : run, '');
    depth += token === '(' ? 1 : token === ')' ? -1 : 0;
  }
  return longest(runs);
}

function regexFinder(regex: string): Finder {
  const compiled = RE2JS.compile(regex);
  const numbered = Array.from(
    { length: compiled.groupCount() },
    (_, index) => [String(index + 1), index + 1] as const,
  );
  const groups = [...numbered, ...Object.entries<number>(compiled.namedGroups())];
  const literal = requiredLiteral(regex);
  return {
    literal,
    groupNames: groups.map(([name]) => name),
    find(text, from = 0) {
      if (from > text.length || !text.includes(literal)) return undefined;
      const matcher = compiled.matcher(text);
      if (!matcher.find(from)) return undefined;
      const spans = groups.map(([name, index]): [string, Span] => [
        name,
        [matcher.start(index), matcher.end(index)],
      ]);
      return {
        span: [matcher.start(), matcher.end()],
        groups: new Map(spans.filter(([, [start]]) => start >= 0)),
      };
    },
  };
}

/** Throws for a wrong regular expression. */
export function finderOf(pattern: Pattern, disableGenerics: boolean): Finder {
  return pattern.regex ? regexFinder(pattern.regex) : textFinder(pattern, disableGenerics);
}

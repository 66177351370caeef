/** What the searching commands look for: plain text, or after a backslash, alternatives with `|`, `<words>` and `?`. */
import { Refusal } from '../platform/refusal.ts';
import { literalPattern } from '../text/quoting.ts';
import { type Columns, cut } from './columns.ts';

const patternLengthMax = 1000;

const signs: Record<string, string> = { '|': '|', '<': '(?<![\\w$#@-])', '>': '(?![\\w$#@-])', '?': '.' };

/** The expression has no repetition, so its time is linear. */
export function expressionOf(pattern: string, flags: string): RegExp {
  const source = pattern.startsWith('\\')
    ? pattern
        .slice(1)
        .replace(
          /\\?(.)/gsu,
          (all, character: string) => (all === character && signs[character]) || literalPattern(character),
        )
    : literalPattern(pattern);
  if (pattern.length > patternLengthMax || source === '' || new RegExp(source).test('')) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      `Give 1 to ${patternLengthMax} characters to look for, and no empty alternative.`,
    );
  }
  return new RegExp(source, source.includes('.') ? `${flags}u` : flags);
}

export interface Search {
  readonly pattern: string;
  readonly exact: boolean;
  readonly zone?: Columns | undefined;
  /** It must start in the zone's first column. */
  readonly anchored?: boolean | undefined;
}

export function matcherOf({ pattern, exact, zone, anchored }: Search): (line: string) => boolean {
  const expression = expressionOf(pattern, exact ? '' : 'i');
  if (!zone) return (line) => expression.test(line);
  if (anchored)
    return (line) => line.length >= zone.first && cut(line, zone.first, zone.last).search(expression) === 0;
  return (line) => expression.test(cut(line, zone.first, zone.last));
}

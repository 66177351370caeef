import { quoted } from '../../lib/request/work.ts';

/** The verbs that take a host command after the request's name: SCHEDULE and CHANGE, in any abbreviation. */
const takesCommand = /^(s(c(h(e(d(u(le?)?)?)?)?)?)?|ch(a(n(ge?)?)?)?)$/i;

function optionWord(word: string, previous: string): string {
  const isValue = /^\(?(cron|p(a(s(s(w(o(rd?)?)?)?)?)?)?|f(i(le?)?)?)$/i.test(previous) && /\s/.test(word);
  if (!isValue || /^['"]/.test(word)) return word;
  return word.includes("'") ? `"${word}"` : `'${word}'`;
}

/**
 * Joins the arguments into the line that a CMS user would type. A command in one argument is a line for
 * the shell; one in several keeps each argument whole.
 */
export function commandText(words: readonly string[]): string {
  const split = words.findLastIndex((word) => word.startsWith('('));
  const operands = split < 0 ? words : words.slice(0, split);
  const options = split < 0 ? [] : words.slice(split);

  const isLine = operands.length === 1 || (operands.length === 3 && takesCommand.test(operands[0] ?? ''));
  return [
    ...operands.map((word) => (isLine || /^[^\s'"]+$/.test(word) ? word : quoted(word))),
    ...options.map((word, index) => optionWord(word, options[index - 1] ?? '')),
  ].join(' ');
}

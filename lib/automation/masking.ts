import { literalPattern } from '../text/quoting.ts';

const mask = '********';

// The value is quoted, or runs to the next blank. A comma ends it only where another operand follows.
const secrets = /((?:PW|PWD|PASSWORD)\s*=\s*)(?:'(?:[^']|'')*'?|"[^"]*"?|(?:(?!,[A-Z]+=)\S)+)/gi;

const iccfSecrets = /(ICCF\s*=\s*\([^,)]{0,80},)[^)\s]+/gi;

// Looking behind judges each word by itself, so that in `USER P PASSWORD secret` the secret is not passed over.
const optionSecrets =
  /(?=\S)(?<=[\s(]['"]?(?:P|PA|PAS|PASS|PASSW|PASSWO|PASSWOR|PASSWORD)['"]?\s+)(?:'[^']*'?|"[^"]*"?|\S)+/gi;

/** Where the options of a scheduler command start, or else the end of the text. */
function optionsStart(text: string): number {
  const verb = text.search(/\bvmsched\b/i);
  if (verb < 0) return text.length;

  const parenthesis = text.indexOf('(', verb);
  if (parenthesis >= 0) return parenthesis;
  return text.slice(0, verb).trim() === '' ? verb : text.length;
}

/** Hides what follows `PW=`, `PWD=`, `PASSWORD=`, `ICCF=(member,` or VMSCHED's PASSWORD option, and its length. */
export function masked(text: string): string {
  const start = optionsStart(text);
  const options = text.slice(start).replace(optionSecrets, mask);
  return (text.slice(0, start) + options).replace(secrets, `$1${mask}`).replace(iccfSecrets, `$1${mask}`);
}

/** Hides the words of secrets, in either case. A short one such as GO is no secret. */
export function withoutSecrets(lines: string[], secrets: readonly string[]): string[] {
  const parts = secrets.flatMap((secret) => secret.split(/[\s,=]+/)).filter((part) => part.length >= 4);
  if (parts.length === 0) return lines;
  // A message may quote only the start of a long word.
  const starts = parts.map((part) => `${literalPattern(part.slice(0, 12))}[^\\s"',]*`);
  const pattern = new RegExp(starts.join('|'), 'gi');
  return lines.map((line) => line.replace(pattern, mask));
}

const mask = '********';

// The value is quoted, or runs to the next blank. A comma ends it only where another operand follows.
const secrets = /((?:PW|PWD|PASSWORD)\s*=\s*)(?:'(?:[^']|'')*'?|"[^"]*"?|(?:(?!,[A-Z]+=)\S)+)/gi;

/** Hides what follows `PW=`, `PWD=` or `PASSWORD=`, and its length. */
export function masked(text: string): string {
  return text.replace(secrets, `$1${mask}`);
}

/** A pattern is a whole name, or with a `*` before or after it, the start of names. `+` is any one character. */
export function nameMatches(pattern: string, name: string): boolean {
  const start = pattern.replaceAll('*', '');
  const fits = start === pattern ? name.length === start.length : name.length >= start.length;
  return fits && [...start].every((character, index) => character === '+' || character === name[index]);
}

export function isGeneric(pattern: string): boolean {
  return /[*+]/.test(pattern);
}

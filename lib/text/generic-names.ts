/** A pattern is a whole name, or with a `*` before or after it, the start of names. */
export function nameMatches(pattern: string, name: string): boolean {
  return pattern.includes('*') ? name.startsWith(pattern.replaceAll('*', '')) : name === pattern;
}

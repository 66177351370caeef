/** Puts one word at each `@`, and all that are left at the last. */
export function withArguments(template: string, words: readonly string[]): string {
  const count = template.split('@').length - 1;
  let index = 0;
  return template
    .replaceAll('@', () => (++index < count ? (words[index - 1] ?? '') : words.slice(index - 1).join(' ')))
    .trim();
}

/** The commands of a PF key. What is on the command line takes the place of `@`. */
export function keyCommands(
  { keys, lineEnd }: { keys: Record<string, string>; lineEnd: string },
  name: string,
  typed: string,
): string[] {
  const text = keys[name] ?? '';
  const words = typed.split(/\s+/).filter(Boolean);
  return (lineEnd ? text.split(lineEnd) : [text])
    .map((command) => withArguments(command, words))
    .filter(Boolean);
}

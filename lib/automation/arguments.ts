/** Puts one word at each `@`, and all that are left at the last. */
export function withArguments(template: string, words: readonly string[]): string {
  const count = template.split('@').length - 1;
  let index = 0;
  return template
    .replaceAll('@', () => (++index < count ? (words[index - 1] ?? '') : words.slice(index - 1).join(' ')))
    .trim();
}

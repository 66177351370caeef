/** Of text with line feeds. The last line needs none, and empty text has no line. */
export function linesOf(text: string): string[] {
  return text === '' ? [] : text.replace(/\n$/, '').split('\n');
}

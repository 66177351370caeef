/** Divides COBOL text into its words, literals and separators. */

export interface Word {
  /** In upper case, except for a literal. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
  readonly line: number;
}

const literal = /(?:[XZNG]|NX)?(?:'(?:[^'\n]|'')*'|"(?:[^"\n]|"")*")/.source;
/** A period or comma belongs to a word unless a blank follows it, as in 1.5. */
const plain = /(?:[^\s'"().,;]|[.,;](?=[^\s'"(]))+/.source;
const wordPattern = new RegExp(`^#.*|\\*>.*|\\n|${literal}|${plain}|[().]`, 'gim');
const picturePattern = /(?:\S(?<![.,;])|[.,;](?=\S))+/y;

export function isLiteral(text: string): boolean {
  return /['"]$/.test(text);
}

/** What a quoted literal stands for. */
export function literalText(text: string): string {
  const quote = text.slice(-1);
  return text.slice(text.indexOf(quote) + 1, -1).replaceAll(quote + quote, quote);
}

/** The text is free of columns. A line that starts with `#line 7` is followed by line 7, as the compiler writes it. */
export function wordsOf(text: string): Word[] {
  const words: Word[] = [];
  const pattern = new RegExp(wordPattern);
  let line = 1;

  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    let [found] = match;
    if (found === '\n') line++;
    if (found.startsWith('#line ')) line = Number.parseInt(found.slice('#line '.length), 10) - 1;
    if (/^(\n|#|\*>)/.test(found)) continue;

    const before = words.at(words.at(-1)?.text === 'IS' ? -2 : -1)?.text;
    if ((before === 'PIC' || before === 'PICTURE') && found.toUpperCase() !== 'IS') {
      picturePattern.lastIndex = match.index;
      found = picturePattern.exec(text)?.[0] ?? found;
      pattern.lastIndex = match.index + found.length;
    }
    const written = isLiteral(found) ? found : found.toUpperCase();
    words.push({ text: written, start: match.index, end: pattern.lastIndex, line });
  }
  return words;
}

export function withoutTabs(line: string): string {
  return line.split('\t').reduce((done, part) => done.padEnd(done.length + 8 - (done.length % 8)) + part);
}

/** Takes off the sequence numbers, comments and right margin of fixed-form text. Free-form text stays as it is. */
export function withoutColumns(text: string): string {
  const lines = text.split(/\r?\n/).map(withoutTabs);
  const isFree = lines.some(
    (line) => /^ {0,6}\d\d?\s+[A-Z]/i.test(line) && !/^.{6}[ */]\s*(\d\d?\s|[*/])/.test(line),
  );
  if (isFree) return lines.map((line) => (/^(\s*|\d{6})\*/.test(line) ? '' : line)).join('\n');

  const code: string[] = [];
  for (const line of lines) {
    const area = line.slice(7, 72);
    const last = code.findLastIndex((each) => each.trim() !== '');
    if (line[6] === '-' && last >= 0) {
      const rest = area.trimStart();
      code[last] = /^['"]/.test(rest) ? code[last] + rest.slice(1) : code[last]?.trimEnd() + rest;
    }
    code.push(/^(.{6}[-*/Dd]|\s*\*)/.test(line) ? '' : area);
  }
  return code.join('\n');
}

/** Divides source into tokens. A line's end is a `;`, unless a comma continues it. */
import { bytesOfHex, groupedDigits, hexOfBinary, upper } from '../bytes.ts';
import { quoted, RexxError } from '../errors.ts';
import { comparisons } from '../numbers/comparison.ts';

export interface Token {
  readonly kind: 'symbol' | 'string' | 'operator' | '(' | ')' | ',' | ':' | ';' | 'end';
  /** A symbol in upper case, a string's value, or an operator with `\` for not. */
  text: string;
  readonly line: number;
  readonly start: number;
  end: number;
  readonly afterBlank: boolean;
}

const longOperators = new Set([...comparisons.keys(), '**', '//', '||', '&&']);
const punctuation = ['(', ')', ',', ':', ';'] as const;
const symbolPattern = /(?:\d+\.?\d*|\.\d+)[eE][+-]\d+(?![\w.!?$#@])|[\w.!?$#@]+/y;
const radixPattern = /[xXbB](?![\w.!?$#@(])/y;
/** With the not sign and the broken bar, in UTF-8 and as single bytes. */
const operatorPattern = /[-+*/%|&=<>\\^]|\xc2?[\xac\xa6]/y;

function matchAt(pattern: RegExp, source: string, index: number): string | undefined {
  pattern.lastIndex = index;
  return pattern.exec(source)?.[0];
}

class Scanner {
  readonly tokens: Token[] = [];

  private readonly source: string;
  private index = 0;
  private line = 1;
  private lineStart = 0;
  private afterBlank = false;

  constructor(source: string) {
    this.source = source;
  }

  scan(): Token[] {
    const { source } = this;
    if (source.startsWith('#!')) this.skipLine();
    while (this.index < source.length) this.scanOne(source.charAt(this.index));
    this.endLine();
    this.add(';', '', 0);
    this.add('end', '', 0);
    return this.tokens;
  }

  private scanOne(character: string): void {
    const { source, index } = this;
    const mark = punctuation.find((each) => each === character);
    if (character === '\n') this.endLine();
    else if (/[ \t-\r]/.test(character)) this.skip(1, true);
    else if (source.startsWith('/*', index)) this.skipComment();
    else if (source.startsWith('--', index) && (this.tokens.at(-1)?.kind ?? ';') === ';') this.skipLine();
    else if (character === "'" || character === '"') this.scanString(character);
    else if (mark) this.add(mark, character, 1);
    else this.scanWord(character);
  }

  private add(kind: Token['kind'], text: string, length: number): void {
    const { line, index: start, afterBlank } = this;
    this.tokens.push({ kind, text, line, start, end: start + length, afterBlank });
    this.skip(length, false);
  }

  private skip(length: number, isBlank: boolean): void {
    this.index += length;
    this.afterBlank = isBlank;
  }

  private skipLine(): void {
    const end = this.source.indexOf('\n', this.index);
    this.index = end < 0 ? this.source.length : end;
  }

  private endLine(): void {
    const last = this.tokens.at(-1);
    if (last?.kind === ',' && last.start >= this.lineStart) this.tokens.pop();
    else this.add(';', '', 0);
    if (this.index < this.source.length) this.line++;
    this.skip(1, true);
    this.lineStart = this.index;
  }

  private skipComment(): void {
    const marks = /\/\*|\*\/|\n/g;
    const { line } = this;
    marks.lastIndex = this.index + 2;
    for (let depth = 1; depth > 0; ) {
      const mark = marks.exec(this.source)?.[0];
      if (!mark)
        throw new RexxError(
          '6.1',
          'This comment has no end. Close it, and each comment inside it, with */.',
          line,
        );
      if (mark === '\n') this.line++;
      else depth += mark === '/*' ? 1 : -1;
    }
    this.index = marks.lastIndex;
  }

  private scanString(quote: string): void {
    const { source, index, line } = this;
    let end = index;
    do end = source.indexOf(quote, end + 1) + 1;
    while (end > 0 && source[end] === quote);
    const body = source.slice(index + 1, end - 1);
    if (end === 0 || body.includes('\n'))
      throw new RexxError(
        quote === "'" ? '6.2' : '6.3',
        `A string has no closing ${quote} on its line. Add one.`,
        line,
      );

    const radix = matchAt(radixPattern, source, end)?.toUpperCase();
    if (!radix) {
      this.add('string', body.replaceAll(quote + quote, quote), end - index);
      return;
    }
    const digits = groupedDigits(body, radix === 'X' ? 16 : 2);
    if (digits === undefined) {
      const rule =
        radix === 'X'
          ? '0-9 and A-F, with blanks only between pairs'
          : '0 and 1, with blanks only between fours';
      throw new RexxError(
        radix === 'X' ? '15.3' : '15.4',
        `${quoted(body)} is followed by ${radix}. Write ${rule}, or put || between them.`,
        line,
      );
    }
    this.add('string', bytesOfHex(radix === 'X' ? digits : hexOfBinary(digits)), end + 1 - index);
  }

  private scanWord(character: string): void {
    const symbol = matchAt(symbolPattern, this.source, this.index);
    if (symbol) {
      this.add('symbol', upper(symbol), symbol.length);
      return;
    }

    const written = matchAt(operatorPattern, this.source, this.index);
    if (!written) {
      const hex = character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0');
      throw new RexxError(
        '13.1',
        `The byte '${hex}'X can stand only in a string or a comment. Remove its character; if that looks like a blank, type a plain one.`,
        this.line,
      );
    }
    const text = written.endsWith('\xa6') ? '|' : /[\^\xac]/.test(written) ? '\\' : written;
    const last = this.tokens.at(-1);
    // Blanks may stand between the characters of an operator.
    if (last?.kind === 'operator' && longOperators.has(last.text + text)) {
      last.text += text;
      this.skip(written.length, false);
      last.end = this.index;
    } else this.add('operator', text, written.length);
  }
}

export function tokensOf(source: string): Token[] {
  return new Scanner(source).scan();
}

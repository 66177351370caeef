/** A REXX string is bytes. Inside the interpreter each is one character of a JavaScript string; outside, text is UTF-8. */

const beyondAscii = /[^\0-\x7f]/;

export function bytesOf(text: string): string {
  return beyondAscii.test(text) ? Buffer.from(text).toString('latin1') : text;
}

export function unicodeOf(bytes: string): string {
  return beyondAscii.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes;
}

/** Only a to z have a case: any other byte may be part of a longer character. */
export function upper(bytes: string): string {
  return beyondAscii.test(bytes) ? bytes.replace(/[a-z]+/g, (run) => run.toUpperCase()) : bytes.toUpperCase();
}

export function lower(bytes: string): string {
  return beyondAscii.test(bytes) ? bytes.replace(/[A-Z]+/g, (run) => run.toLowerCase()) : bytes.toLowerCase();
}

/** A space, or a tab, line or page control. */
export function isBlank(code: number): boolean {
  return code <= 32 && (code === 32 || (code >= 9 && code <= 13));
}

/** Where the first byte that is no blank lies, from `index` on. */
export function skipBlanks(bytes: string, index: number): number {
  let at = index;
  while (at < bytes.length && isBlank(bytes.charCodeAt(at))) at++;
  return at;
}

export function skipWord(bytes: string, index: number): number {
  let at = index;
  while (at < bytes.length && !isBlank(bytes.charCodeAt(at))) at++;
  return at;
}

export function withoutTrailingBlanks(bytes: string): string {
  let end = bytes.length;
  while (end > 0 && isBlank(bytes.charCodeAt(end - 1))) end--;
  return bytes.slice(0, end);
}

export function stripped(bytes: string): string {
  return withoutTrailingBlanks(bytes.slice(skipBlanks(bytes, 0)));
}

export function wordsOf(bytes: string): string[] {
  const words: string[] = [];
  for (let start = skipBlanks(bytes, 0); start < bytes.length; ) {
    const end = skipWord(bytes, start);
    words.push(bytes.slice(start, end));
    start = skipBlanks(bytes, end);
  }
  return words;
}

const symbol = /^(?:[\w.!?$#@]+|(?:\d+(?:\.\d*)?|\.\d+)[eE][+-]\d+)$/;

export function isSymbol(bytes: string): boolean {
  return symbol.test(bytes);
}

/** Such a symbol has no value but itself. */
export function isConstant(name: string): boolean {
  return /^[\d.]/.test(name);
}

/** The digits of a hex or binary string, whose blanks may stand only between whole bytes or nibbles. */
export function groupedDigits(bytes: string, base: 2 | 16): string | undefined {
  const [first = '', ...rest] = bytes.split(/[ \t]+/);
  const groupLength = base === 2 ? 4 : 2;
  const isGrouped = rest.every((group) => first !== '' && group !== '' && group.length % groupLength === 0);
  const digits = first + rest.join('');
  return isGrouped && !(base === 2 ? /[^01]/ : /[^\da-f]/i).test(digits) ? digits : undefined;
}

export function bytesOfHex(digits: string): string {
  return Buffer.from(digits.length % 2 ? `0${digits}` : digits, 'hex').toString('latin1');
}

export function hexOfBinary(digits: string): string {
  const length = Math.ceil(digits.length / 4);
  return length === 0 ? '' : BigInt(`0b${digits}`).toString(16).toUpperCase().padStart(length, '0');
}

/** What the bytes of a SORT step's records stand for, and in which order its characters come. */
import { byteTablesOf, ebcdicOrder, isEbcdic } from '../../../../../lib/records/alphabets.ts';
import { codePage } from '../../../../../lib/records/code-pages.ts';
import { RecordError } from '../../../../../lib/records/format.ts';
import type { Constant, SortControl, Translation } from './control.ts';
import type { FieldFormat } from './fields.ts';

export type Alphabet = 'ASCII' | 'EBCDIC';

export interface Coding extends Pick<SortControl, 'alternates' | 'alternatesForText' | 'firstYear'> {
  readonly data: Alphabet;
  /** The alphabet whose order CH fields follow, and whose codes ALTSEQ gives. */
  readonly order: Alphabet;
  /** The code page of the data, in which constants are written too. */
  readonly page: string;
  /** The site, and not a statement, has put ASCII data in EBCDIC's order. */
  readonly isSiteOrder: boolean;
}

const allBytes = Uint8Array.from(Array(256).keys());

/** The pair names EBCDIC's blank, or a code that only in EBCDIC is a letter or a digit. */
function looksLikeEbcdic([from, to]: [number, number]): boolean {
  return from === 0x40 || to === 0x40 || from > 0x80 || (to > 0x80 && to < 0xfa);
}

/** `siteOrder` is the order of ASCII data for which the statements choose none. */
export function codingOf(
  control: Pick<SortControl, 'alternates' | 'alternatesForText' | 'firstYear' | 'data' | 'order'>,
  storedPage: string,
  siteOrder: Alphabet,
): Coding {
  const stored = isEbcdic(storedPage) ? 'EBCDIC' : 'ASCII';
  const { alternates, alternatesForText, firstYear, data = stored } = control;
  const order = control.order ?? (data === 'EBCDIC' ? data : siteOrder);
  if (order === 'ASCII' && !control.order && alternates.some(looksLikeEbcdic))
    throw new RecordError(
      'ALTSEQ seems to give EBCDIC codes, and the data is in ASCII: say which they are, with OPTION COLLATE=EBCDIC or COLLATE=ASCII',
    );
  const page = data === stored && storedPage ? storedPage : data;
  return {
    data,
    order,
    page,
    isSiteOrder: order !== data && !control.order,
    alternates,
    alternatesForText,
    firstYear,
  };
}

export function blankOf({ data }: Coding): number {
  return data === 'EBCDIC' ? 0x40 : 0x20;
}

export function bytesOfConstant(constant: Constant, { page }: Coding): Buffer {
  return constant.kind === 'bytes' ? Buffer.from(constant.hex, 'hex') : codePage(page).encode(constant.text);
}

/** For each byte of the data, the code of the same character in an alphabet. */
function codesIn(alphabet: Alphabet, { data, page }: Coding): Uint8Array {
  if (alphabet === data) return allBytes;
  return data === 'ASCII' ? ebcdicOrder() : byteTablesOf(page).toAscii;
}

/** Each byte's place in the order of a field of characters or bits. */
export function collationOf(format: FieldFormat, coding: Coding): Uint8Array {
  if (format === 'BI') return allBytes;
  const codes = codesIn(format === 'AC' ? 'ASCII' : coding.order, coding);
  const alternates = new Map(coding.alternates);
  const isAltered = format === 'AQ' || (format === 'CH' && coding.alternatesForText);
  return isAltered ? codes.map((code) => alternates.get(code) ?? code) : codes;
}

/** What TRAN= makes of each byte. Only the letters a to z have a case, as on the mainframe. */
export function translationTable(translation: Exclude<Translation, 'HEX'>, coding: Coding): Uint8Array {
  if (translation === 'ALTSEQ') {
    const codes = codesIn(coding.order, coding);
    return collationOf('AQ', coding).map((code) => codes.indexOf(code));
  }
  const letters = 'abcdefghijklmnopqrstuvwxyz';
  const { encode } = codePage(coding.page);
  const [lower, upper] = [encode(letters), encode(letters.toUpperCase())];
  const [from, to] = translation === 'LTOU' ? [lower, upper] : [upper, lower];
  return allBytes.map((byte) => to[from.indexOf(byte)] ?? byte);
}

/** Reads and writes text of one byte a character, such as digits and signs, faster than a code page does. */
export function narrowText({ data, page }: Coding): {
  read(bytes: Uint8Array): string;
  write(text: string): Buffer;
} {
  const tables = data === 'EBCDIC' ? byteTablesOf(page) : { toAscii: allBytes, toEbcdic: allBytes };
  return {
    read: (bytes) => bytes.reduce((text, byte) => text + String.fromCharCode(tables.toAscii[byte] ?? 0), ''),
    write(text) {
      const bytes = Buffer.allocUnsafe(text.length);
      for (let index = 0; index < text.length; index++)
        bytes[index] = tables.toEbcdic[text.charCodeAt(index)] ?? 0;
      return bytes;
    },
  };
}

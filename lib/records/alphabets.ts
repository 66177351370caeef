/** Byte-for-byte tables between EBCDIC and the ISO-8859-1 that programs on Linux work in. */
import { codePage } from './code-pages.ts';

export interface ByteTables {
  readonly toAscii: Uint8Array;
  readonly toEbcdic: Uint8Array;
}

const allBytes = Uint8Array.from(Array(256).keys());
const highValue = 0xff;
const known = new Map<string, ByteTables>();

export function isEbcdic(page: string): boolean {
  return page !== '' && codePage(page).blank === 0x40;
}

/**
 * Each table undoes the other. X'FF' stays X'FF', because programs compare it with HIGH-VALUES. The characters that
 * then have no place, such as ÿ and the euro sign, take the bytes that are left over.
 */
export function byteTablesOf(page: string): ByteTables {
  const { name, decode } = codePage(page);
  const tables = known.get(name);
  if (tables) return tables;

  const codes = [...decode(allBytes)].map((character) => character.charCodeAt(0));
  const placed = codes.map((code, byte) => (byte === highValue ? highValue : code < highValue ? code : -1));
  const leftOver = [...allBytes].filter((byte) => !placed.includes(byte));
  // The euro sign takes the place of the currency sign, as it does in ISO-8859-15.
  const euro = codes.indexOf(0x20ac);
  if (euro >= 0 && leftOver.includes(0xa4)) [placed[euro] = -1] = leftOver.splice(leftOver.indexOf(0xa4), 1);

  const toAscii = Uint8Array.from(placed, (code) => (code >= 0 ? code : (leftOver.shift() ?? 0)));
  const made = { toAscii, toEbcdic: allBytes.map((byte) => toAscii.indexOf(byte)) };
  known.set(name, made);
  return made;
}

/** Each ASCII byte's place in EBCDIC's order, in which lower case comes before capitals and digits come last. */
export function ebcdicOrder(): Uint8Array {
  return byteTablesOf('IBM-037').toEbcdic;
}

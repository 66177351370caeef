/** The sign of a zoned decimal number, which shares a byte with the last digit. That is called an overpunch. */

const overpunches = '{ABCDEFGHI}JKLMNOPQR';
export const notADigit = 0xf;
export const negativeFlag = 0x10;

function tableOf(entry: (byte: number) => number): Uint8Array {
  return Uint8Array.from(Array(256).keys(), entry);
}

const inEbcdic = tableOf((byte) => {
  const [zone, digit] = [byte >> 4, byte & 0xf];
  if (zone < 0xa || digit > 9) return notADigit;
  return zone === 0xb || zone === 0xd ? digit | negativeFlag : digit;
});

/** Programs that were linked by release 0.1.0 write p to y for a negative last digit. */
const inAscii = tableOf((byte) => {
  const punched = overpunches.indexOf(String.fromCharCode(byte));
  if (punched >= 0) return punched >= 10 ? (punched - 10) | negativeFlag : punched;
  const [zone, digit] = [byte >> 4, byte & 0xf];
  if (digit > 9 || (zone !== 3 && zone !== 7)) return notADigit;
  return zone === 7 ? digit | negativeFlag : digit;
});

/** For each byte its digit, with `negativeFlag` if it is negative; or `notADigit`. */
export function signedDigits(ebcdic: boolean): Uint8Array {
  return ebcdic ? inEbcdic : inAscii;
}

export function overpunched(digit: number, negative: boolean, ebcdic: boolean): number {
  if (ebcdic) return (negative ? 0xd0 : 0xc0) | digit;
  return overpunches.charCodeAt(negative ? digit + 10 : digit);
}

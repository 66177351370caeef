/**
 * Some bytes as their differences from others, whatever their encoding. A delta is a row of parts, each with three
 * numbers of four bytes: where to copy from the base, how much, and how many bytes of its own follow.
 */
import { differences } from './differences.ts';

const headBytes = 12;

/** Ends at a line feed or at EBCDIC's, or else after a card's worth of bytes or two. */
const piece = new RegExp(`[^\\n${String.fromCharCode(0x15)}]{0,159}[\\s\\S]`, 'g');

function piecesOf(bytes: Buffer): string[] {
  return bytes.toString('latin1').match(piece) ?? [];
}

function part(from: number, length: number, own: string): Buffer {
  const bytes = Buffer.alloc(headBytes + own.length);
  for (const [index, number] of [from, length, own.length].entries()) bytes.writeUInt32BE(number, 4 * index);
  bytes.write(own, headBytes, 'latin1');
  return bytes;
}

export function deltaOf(base: Buffer, target: Buffer): Buffer {
  const pieces = piecesOf(base);
  const parts: Buffer[] = [];
  let [next, offset] = [0, 0];
  const passTo = (index: number): number => {
    for (; next < index; next++) offset += pieces[next]?.length ?? 0;
    return offset;
  };

  for (const { at, remove, insert } of differences(pieces, piecesOf(target))) {
    const from = offset;
    parts.push(part(from, passTo(at) - from, insert.join('')));
    passTo(at + remove);
  }
  parts.push(part(offset, base.length - offset, ''));
  return Buffer.concat(parts);
}

export function withDelta(base: Buffer, delta: Buffer): Buffer {
  const pieces: Buffer[] = [];
  for (let at = 0; at < delta.length; ) {
    const from = delta.readUInt32BE(at);
    const end = at + headBytes + delta.readUInt32BE(at + 8);
    pieces.push(base.subarray(from, from + delta.readUInt32BE(at + 4)), delta.subarray(at + headBytes, end));
    at = end;
  }
  return Buffer.concat(pieces);
}

// Members as cards and as printed lines.

import { isUtf8 } from 'node:buffer';
import { isBookEnd } from '../../../../../lib/jcl/reader/member-data.ts';
import { textOf } from '../../../../../lib/members/files.ts';
import { linesOf } from '../../../../../lib/text/lines.ts';
import type { Pattern } from './commands.ts';
import { refuse } from './input.ts';

const endMarks = ['/+', '/=', '/%', '@@', '##', '%%'];
const base64BytesPerCard = 57;

/** The lines, if reading them as cards gives exactly these bytes again. */
function exactCards(bytes: Buffer): string[] | undefined {
  if (!isUtf8(bytes)) return undefined;
  const text = bytes.toString();
  const survives = !/[^\P{Cc}\t\n]|\ufeff|^\* ?\$\$/mu.test(text) && (text === '' || text.endsWith('\n'));
  return survives ? linesOf(text) : undefined;
}

function endMarkFor(cards: string[]): string | undefined {
  return endMarks.find((mark) => !cards.some((card) => card.startsWith(mark)));
}

/** The blank in column 1 keeps a card from looking like job control. */
function base64Cards(bytes: Buffer): string[] {
  const cards: string[] = [];
  for (let start = 0; start < bytes.length; start += base64BytesPerCard) {
    cards.push(` ${bytes.toString('base64', start, start + base64BytesPerCard)}`);
  }
  return cards;
}

export function bytesOfBase64(cards: string[]): Buffer {
  const text = cards.map((card) => card.trim()).join('');
  const bytes = Buffer.from(text, 'base64');
  if (bytes.toString('base64') !== text) refuse('The data is not whole base64. Punch the member again.');
  return bytes;
}

/** Cards from which LIBR catalogs the same bytes. */
export function librCards({ name, type }: Pattern, bytes: Buffer, hasData: boolean): string[] {
  const heading = `CATALOG ${name}.${type}${hasData ? ' DATA=YES' : ''} REPLACE=YES`;
  const cards = exactCards(bytes);
  const mark = cards && endMarkFor(cards);
  if (!cards || !mark) return [`${heading} FORMAT=BASE64`, ...base64Cards(bytes), '/+'];
  return [`${heading} EOD=${mark}`, ...cards, mark];
}

/** Cards from which MAINT catalogs the same bytes. Undefined for a member that it has no words for. */
export function maintCards({ name, type }: Pattern, bytes: Buffer, hasData: boolean): string[] | undefined {
  const cards = exactCards(bytes);
  if (!cards) return undefined;
  if (type.length === 1 && !cards.some(isBookEnd)) {
    return [` CATALS ${type}.${name}`, ` BKEND ${type}.${name}`, ...cards, ' BKEND'];
  }
  const mark = type === 'PROC' && endMarkFor(cards);
  return mark ? [` CATALP ${name},EOP=${mark}${hasData ? ',DATA=YES' : ''}`, ...cards, mark] : undefined;
}

/** Text as its lines, and anything else in hexadecimal. */
export function* printedLines(bytes: Buffer, hex: boolean): Generator<string> {
  const text = hex ? undefined : textOf(bytes);
  if (text !== undefined) return yield* linesOf(text);

  for (let start = 0; start < bytes.length; start += 32) {
    const row = bytes.subarray(start, start + 32);
    const digits = row.toString('hex').replace(/.{8}/g, '$& ').padEnd(72);
    const offset = start.toString(16).padStart(8, '0');
    yield `${`${offset}  ${digits}`.toUpperCase()} ${row.toString('latin1').replace(/[^ -~]/g, '.')}`;
  }
}

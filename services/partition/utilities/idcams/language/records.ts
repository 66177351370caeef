/** Which records REPRO and PRINT take, and how PRINT shows one. */
import { type CodePage, codePage } from '../../../../../lib/records/code-pages.ts';
import { RecordError, type RecordFormat } from '../../../../../lib/records/format.ts';
import { KeyOrder, slotKey } from '../../../../../lib/records/keys.ts';
import type { PrintStyle } from './commands.ts';
import type { Range } from './files.ts';
import { unquoted } from './parameters.ts';

type Key = { readonly offset: number; readonly length: number } | undefined;

const lineCharacters = 120;
const dumpBytes = 32;

/** A key that is short, or ends with *, stands for all that start so. */
function keyBytes(written: string, format: RecordFormat): Buffer {
  if (!written.startsWith("X'"))
    return codePage(format.codePage || 'UTF-8').encode(unquoted(written).replace(/\*$/, ''));
  if (/^X'([0-9A-F]{2})+'$/.test(written)) return Buffer.from(written.slice(2, -1), 'hex');
  throw new RecordError(`${written.slice(0, 30)} is not hexadecimal: give pairs of digits`);
}

/** What a file's records are found by. Those of an RRDS arrive `numbered`, behind the number of their slot. */
export interface Arrangement {
  readonly format: RecordFormat;
  readonly key?: Key;
  readonly ebcdicOrder?: boolean;
  readonly numbered?: boolean;
}

/** Each record with its slot's number, or else its number in the file, from 1. */
export async function* inRange(
  batches: AsyncIterable<Buffer[]>,
  range: Range,
  { format, key, ebcdicOrder = false, numbered }: Arrangement,
): AsyncGenerator<{ number: number; record: Buffer }[]> {
  if ((range.fromKey ?? range.toKey) && !key)
    throw new RecordError('FROMKEY and TOKEY need a KSDS or a path: use SKIP and COUNT');
  if ((range.fromNumber ?? range.toNumber) !== undefined && !numbered)
    throw new RecordError('FROMNUMBER and TONUMBER need an RRDS: use SKIP and COUNT');

  const { offset = 0, length = 0 } = key ?? {};
  const [sinceStart, sinceEnd] = [range.fromKey, range.toKey].map((written) => {
    if (written === undefined) return undefined;
    const bytes = keyBytes(written, format);
    const order = new KeyOrder({ offset: 0, length: bytes.length }, undefined, () => ebcdicOrder);
    const bound = order.positionOf(bytes);
    return (record: Buffer): number =>
      order.positionOf(record.subarray(offset)).subarray(0, length).compare(bound);
  });
  const { fromNumber = 0, toNumber = Number.POSITIVE_INFINITY } = range;

  let [count, left] = [0, range.count];
  for await (const batch of batches) {
    const taken: { number: number; record: Buffer }[] = [];
    for (const each of batch) {
      count++;
      const number = numbered ? each.readUInt32BE() : count;
      const record = numbered ? each.subarray(slotKey.length) : each;
      if (count <= range.skip || number < fromNumber || (sinceStart && sinceStart(record) < 0)) continue;
      if (left-- <= 0 || number > toNumber || (sinceEnd && sinceEnd(record) > 0)) return yield taken;
      taken.push({ number, record });
    }
    yield taken;
  }
}

function characters(bytes: Buffer, page: CodePage): string {
  return (page.name === 'UTF-8' ? bytes.toString() : page.decode(bytes)).replace(/[\p{C}\uFFFD]/gu, '.');
}

function hex(bytes: Buffer): string {
  return bytes.toString('hex').toUpperCase();
}

function dumpLines(record: Buffer, page: CodePage): string[] {
  return Array.from({ length: Math.ceil(record.length / dumpBytes) }, (_, index) => {
    const bytes = record.subarray(index * dumpBytes, (index + 1) * dumpBytes);
    const offset = (index * dumpBytes).toString(16).toUpperCase().padStart(4, '0');
    return `${offset}  ${hex(bytes).replace(/.{8}/g, '$& ').padEnd(72)} *${characters(bytes, page)}*`;
  });
}

export function recordLines(
  number: number,
  record: Buffer,
  { key, numbered }: Arrangement,
  page: CodePage,
  style: PrintStyle,
): string[] {
  const show = (bytes: Buffer): string => (style === 'CHARACTER' ? characters(bytes, page) : hex(bytes));
  const heading = key
    ? `KEY OF RECORD - ${show(record.subarray(key.offset, key.offset + key.length))}`
    : `${numbered ? 'RELATIVE RECORD' : 'RECORD SEQUENCE'} NUMBER - ${number}`;
  if (style === 'DUMP') return [heading, ...dumpLines(record, page)];
  return [
    heading,
    ...(show(record)
      .trimEnd()
      .match(new RegExp(`.{1,${lineCharacters}}`, 'gsu')) ?? ['']),
  ];
}

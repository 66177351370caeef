/** Which records REPRO and PRINT take, and how PRINT shows one. */
import { type CodePage, codePage } from '../../../../../lib/records/code-pages.ts';
import { RecordError, type RecordFormat } from '../../../../../lib/records/format.ts';
import type { PrintStyle, Range } from './commands.ts';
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

/** Each record with its number in the file, from 1. */
export async function* inRange(
  batches: AsyncIterable<Buffer[]>,
  range: Range,
  key: Key,
  format: RecordFormat,
): AsyncGenerator<{ number: number; record: Buffer }[]> {
  const [from, to] = [range.fromKey, range.toKey].map((written) =>
    written === undefined ? undefined : keyBytes(written, format),
  );
  if ((from || to) && !key) throw new RecordError('FROMKEY and TOKEY need a KSDS: use SKIP and COUNT');
  const { offset = 0, length = 0 } = key ?? {};
  const order = (record: Buffer, bound: Buffer): number =>
    Buffer.compare(record.subarray(offset, offset + Math.min(bound.length, length)), bound);

  let [number, left] = [0, range.count];
  for await (const batch of batches) {
    const taken: { number: number; record: Buffer }[] = [];
    for (const record of batch) {
      if (++number <= range.skip || (from && order(record, from) < 0)) continue;
      if (left-- <= 0 || (to && order(record, to) > 0)) return yield taken;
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
  key: Key,
  page: CodePage,
  style: PrintStyle,
): string[] {
  const show = (bytes: Buffer): string => (style === 'CHARACTER' ? characters(bytes, page) : hex(bytes));
  const heading = key
    ? `KEY OF RECORD - ${show(record.subarray(key.offset, key.offset + key.length))}`
    : `RECORD SEQUENCE NUMBER - ${number}`;
  if (style === 'DUMP') return [heading, ...dumpLines(record, page)];
  return [
    heading,
    ...(show(record)
      .trimEnd()
      .match(new RegExp(`.{1,${lineCharacters}}`, 'gsu')) ?? ['']),
  ];
}

// What a file-to-file utility makes of its input's records.
import { codePage } from '../../../../lib/records/code-pages.ts';
import { describeFormat, RecordError, type RecordFormat } from '../../../../lib/records/format.ts';
import { blankOf, codingOf } from '../sort/language/coding.ts';
import { padded } from '../sort/language/fields.ts';
import { builderOf } from '../sort/language/pieces.ts';
import type { Copying } from './statements.ts';

export interface Conversion {
  /** How the input's bytes divide into records, and the format of the records that `convert` gives. */
  readonly input: RecordFormat;
  readonly output: RecordFormat;
  convert(record: Buffer): Buffer;
}

/** Lines of text are filled to the length that A= gives, and plain bytes are divided by it. */
function inputFormatOf(stored: RecordFormat, { kind, input: [length] }: Copying): RecordFormat {
  const fixed =
    (kind ?? 'FIXED') === 'FIXED' && length
      ? { ...stored, kind: 'FIXED' as const, recordBytes: length }
      : undefined;
  if (stored.kind === 'LINES') return fixed ?? stored;
  if (stored.kind === 'BYTES') return fixed ?? { ...stored, kind: kind === 'VARIABLE' ? kind : 'LINES' };

  const fits = fixed
    ? stored.kind === 'FIXED' && stored.recordBytes === length
    : kind !== 'VARIABLE' || stored.kind === kind;
  if (fits) return stored;
  throw new RecordError(
    `the input is ${describeFormat(stored)}, which the modifier card does not say: correct its F and A=`,
  );
}

/** `isPrinted` says that B= is the width of a line, and not the length of a record. */
export function conversionOf(stored: RecordFormat, copying: Copying, isPrinted: boolean): Conversion {
  const read = inputFormatOf(stored, copying);
  const coding = codingOf({ alternates: [], firstYear: 0 }, read.codePage, 'ASCII');
  const blank = blankOf(coding);
  const noteCut = (): never => {
    throw new RecordError('a packed or unpacked number does not fit its field: widen it on the // FS card');
  };
  const builder =
    copying.fields.length > 0 ? builderOf(copying.fields, { format: read, coding, noteCut }) : undefined;

  const isFixed = read.kind === 'FIXED';
  const least = builder?.length ?? read.recordBytes;
  const [length = least, blockBytes = 0] = isFixed && !isPrinted ? copying.output : [];
  if (isFixed && (builder ? length < least : length !== least))
    throw new RecordError(
      `the records have ${least} bytes, and B= says ${length}: correct it, or select fields with // FS`,
    );

  return {
    input: stored.kind === 'LINES' ? stored : read,
    output: { ...read, recordBytes: isFixed ? length : 0, blockBytes },
    convert(given) {
      if (isFixed && given.subarray(read.recordBytes).some((byte) => byte !== blank))
        throw new RecordError(
          `it is longer than the ${read.recordBytes} bytes of A=: correct one of the two`,
        );
      const record = isFixed ? padded(given, read.recordBytes, blank).subarray(0, read.recordBytes) : given;
      return padded(builder?.make(record) ?? record, isFixed ? length : 0, blank);
    },
  };
}

/** Gives a record's lines in the listing. One that is longer than a line goes on in the next. */
export function printerOf(
  { action, options, output }: Copying,
  format: RecordFormat,
): (record: Buffer, number: number) => string[] {
  const page = codePage(format.codePage || 'latin1');
  const utf8 = format.codePage ? undefined : new TextDecoder();
  const isDisplay = action === 'display';
  const inHex = options.includes('OX') || (isDisplay && !options.includes('OC'));
  const width = output.length === 1 ? (output[0] ?? 0) : 132;
  const spacing = Number(options.find((option) => /^S[23]$/.test(option))?.charAt(1) ?? 1);

  return (record, number) => {
    const text = inHex
      ? record.toString('hex').toUpperCase()
      : (utf8 ?? page).decode(record).replace(/\p{Cc}/gu, '.');
    const line = (
      isDisplay ? `${String(number).padStart(8)} ${String(record.length).padStart(5)}  ${text}` : text
    ).trimEnd();
    const lines = Array.from({ length: Math.ceil(line.length / width) || 1 }, (_, index) =>
      line.slice(index * width, (index + 1) * width),
    );
    return [...lines, ...Array(spacing - 1).fill('')];
  };
}

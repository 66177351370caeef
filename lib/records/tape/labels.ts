// Standard labels: 80-byte blocks that name a reel (VOL1) and stand before (HDR) and after (EOF, EOV) a file.
import { codePage } from '../code-pages.ts';
import { RecordError } from '../format.ts';
import { TapeError } from './error.ts';
import type { TapeItem } from './image.ts';
import type { Layout } from './layout.ts';

export type LabelCode = 'EBCDIC' | 'ASCII';

export interface VolumeLabel {
  readonly serial: string;
  readonly owner: string;
  readonly code: LabelCode;
}

/** HDR1 and HDR2. Dates are `2027-01-04`; `expires` may also be `never`. */
export interface FileLabel {
  readonly id: string;
  /** The serial of the reel on which the file, or its set of files, begins. */
  readonly firstSerial: string;
  readonly volumeSequence: number;
  readonly fileSequence: number;
  readonly generation?: number | undefined;
  readonly version?: number | undefined;
  readonly created?: string | undefined;
  readonly expires?: string | undefined;
  readonly system: string;
  /** VSE writes no HDR2, and leaves the layout to the program. */
  readonly layout?: Layout | undefined;
}

export interface Label {
  /** Such as `HDR1`. */
  readonly name: string;
  readonly text: string;
  readonly offset: number;
}

export const fileIdLengthMax = 17;
export const fileSequenceMax = 9999;
const labelBytes = 80;
const dayMs = 86_400_000;
const pages = { EBCDIC: codePage('IBM-037'), ASCII: codePage('ISO-8859-1') };

export function labelOf(item: TapeItem, code: LabelCode): Label | undefined {
  if (item.kind !== 'block') return undefined;
  if (code === 'ASCII' ? item.data.length < labelBytes : item.data.length !== labelBytes) return undefined;
  const text = pages[code].decode(item.data.subarray(0, labelBytes));
  if (!/^((VOL|HDR|EOF|EOV)[1-9]|UVL|UHL|UTL)/.test(text)) return undefined;
  return { name: text.slice(0, 4), text, offset: item.offset };
}

/** Columns count from 1 and include the last, as in the standards. */
function field({ text }: Label, first: number, last: number): string {
  return text
    .slice(first - 1, last)
    .replaceAll('\0', ' ')
    .trim();
}

function numberIn(label: Label, first: number, last: number): number | undefined {
  const digits = field(label, first, last);
  return /^\d+$/.test(digits) ? Number(digits) : undefined;
}

export function readVolumeLabel(item: TapeItem): VolumeLabel | undefined {
  for (const code of ['EBCDIC', 'ASCII'] as const) {
    const label = labelOf(item, code);
    if (label?.name !== 'VOL1') continue;
    return { serial: field(label, 5, 10), owner: field(label, code === 'ASCII' ? 38 : 42, 51), code };
  }
  return undefined;
}

/** Initializing a reel writes a HDR1 that describes no file. */
export function isDummyHeader(header: Label): boolean {
  return /^[0 ]*$/.test(field(header, 5, 54));
}

export function readFileLabel(first: Label, second: Label | undefined, code: LabelCode): FileLabel {
  return {
    id: field(first, 5, 21),
    firstSerial: field(first, 22, 27),
    volumeSequence: numberIn(first, 28, 31) ?? 1,
    fileSequence: numberIn(first, 32, 35) ?? 1,
    generation: numberIn(first, 36, 39),
    version: numberIn(first, 40, 41),
    created: readDate(first.text.slice(41, 47)),
    expires: /^ 99(36[56]|999)$/.test(first.text.slice(47, 53))
      ? 'never'
      : readDate(first.text.slice(47, 53)),
    system: field(first, 61, 73),
    layout: second && readLayout(second, code),
  };
}

function readLayout(label: Label, code: LabelCode): Layout {
  const letter = (['F', 'V', 'U', 'D', 'S'] as const).find((each) => each === field(label, 5, 5));
  const shortBlockBytes = numberIn(label, 6, 10);
  const lrecl = numberIn(label, 11, 15);
  if (!letter || shortBlockBytes === undefined || lrecl === undefined) {
    throw labelFault(label.offset, `${label.name} has "${field(label, 5, 15)}" for a format and two lengths`);
  }
  const blockBytes = shortBlockBytes || (numberIn(label, 71, 80) ?? 0);
  const attribute = field(label, 39, 39);
  return {
    letter,
    blocked: /[BR]/.test(attribute) || (letter === 'F' && blockBytes > lrecl),
    spanned: letter === 'V' && /[SR]/.test(attribute),
    lrecl,
    blockBytes,
    control: (['A', 'M'] as const).find((each) => each === field(label, 37, 37)),
    bufferOffset: code === 'ASCII' ? (numberIn(label, 51, 52) ?? 0) : undefined,
  };
}

/** The trailer holds six digits of the count for certain. A blank count says nothing. */
export function checkBlockCount(trailer: Label, blocks: number): void {
  const count = numberIn(trailer, 55, 60);
  if (count === undefined || count === blocks % 1_000_000) return;
  throw labelFault(trailer.offset, `${trailer.name} counts ${count} blocks, but the file has ${blocks}`);
}

export function labelFault(offset: number, cause: string): TapeError {
  return new TapeError(
    offset,
    cause,
    'copy the image again from its source, or read it as unlabelled to save what is there',
  );
}

/** `cyyddd`, where the century is blank for 1900, 0 for 2000 and so on. */
function readDate(text: string): string | undefined {
  const [, century, year, day] = /^([ \d])(\d\d)(\d{3})$/.exec(text) ?? [];
  if (century === undefined) return undefined;
  const fullYear = (century === ' ' ? 1900 : 2000 + 100 * Number(century)) + Number(year);
  const date = new Date(Date.UTC(fullYear, 0, Number(day)));
  return date.getUTCFullYear() === fullYear ? date.toISOString().slice(0, 10) : undefined;
}

function dateField(date: string | undefined): string {
  if (date === undefined) return ' 00000';
  if (date === 'never') return ' 99365';
  if (!/^(19|2\d)\d\d-\d\d-\d\d$/.test(date) || !new Date(date).toJSON()?.startsWith(date)) {
    throw new RecordError(`"${date.slice(0, 20)}" is no date for a label: give one such as 2027-01-04`);
  }
  const year = Number(date.slice(0, 4));
  const day = (Date.parse(date) - Date.UTC(year, 0, 0)) / dayMs;
  return `${year < 2000 ? ' ' : Math.floor(year / 100) - 20}${date.slice(2, 4)}${digits(day, 3, 'day')}`;
}

function digits(value: number, width: number, what: string): string {
  const text = String(value).padStart(width, '0');
  if (text.length === width && /^\d+$/.test(text)) return text;
  throw new RecordError(
    `a label has ${width} digits for the ${what}, which cannot be ${value}: give a smaller one`,
  );
}

function characters(text: string, width: number, what: string): string {
  if (text.length <= width && /^[ -~]*$/.test(text)) return text.padEnd(width);
  throw new RecordError(
    `"${text.slice(0, 50)}" does not fit a label as the ${what}: give at most ${width} ASCII characters`,
  );
}

function encoded(fields: string[], code: LabelCode): Buffer {
  return pages[code].encode(fields.join('').padEnd(labelBytes));
}

export function volumeLabel({ serial, owner, code }: VolumeLabel): Buffer {
  if (!/^[A-Z0-9@#$-]{1,6}$/.test(serial)) {
    throw new RecordError(
      `"${serial.slice(0, 20)}" is no volume serial: give 1 to 6 capitals, digits or @ # $ -`,
    );
  }
  const start = `VOL1${serial}`;
  if (code === 'EBCDIC') return encoded([start.padEnd(41), characters(owner, 10, 'owner')], code);
  return encoded([start.padEnd(37), characters(owner, 14, 'owner').padEnd(42), '3'], code);
}

export function dummyHeader(code: LabelCode): Buffer {
  return encoded(['HDR1'.padEnd(labelBytes, '0')], code);
}

/** A group's first label, and its second if the layout is known. */
export function fileLabels(
  group: 'HDR' | 'EOF' | 'EOV',
  file: FileLabel,
  blocks: number,
  code: LabelCode,
): Buffer[] {
  if (file.id.trim() === '') throw new RecordError('a labelled file needs a file id: give one');
  const millions = Math.floor(blocks / 1_000_000);
  const first = [
    `${group}1`,
    characters(file.id, fileIdLengthMax, 'file id'),
    characters(file.firstSerial, 6, 'volume serial'),
    digits(file.volumeSequence, 4, 'volume sequence'),
    digits(file.fileSequence, 4, 'file sequence'),
    file.generation === undefined ? '    ' : digits(file.generation, 4, 'generation'),
    file.version === undefined ? '  ' : digits(file.version, 2, 'version'),
    dateField(file.created),
    dateField(file.expires),
    code === 'ASCII' ? ' ' : '0',
    digits(blocks % 1_000_000, 6, 'block count'),
    characters(file.system, 13, 'system code').padEnd(16),
    millions > 0 && code === 'EBCDIC' ? digits(millions, 4, 'block count') : '',
  ];
  if (!file.layout) return [encoded(first, code)];

  const { letter, blocked, spanned, lrecl, blockBytes, control } = file.layout;
  const second = [
    `${group}2${letter}`,
    digits(blockBytes, 5, 'block length'),
    digits(lrecl, 5, 'record length'),
    // The density is left blank. Then: whether the file began on another reel.
    (file.volumeSequence > 1 ? ' 1' : ' 0').padEnd(21),
    (control ?? '').padEnd(2),
    (blocked ? (spanned ? 'R' : 'B') : spanned ? 'S' : '').padEnd(12),
    code === 'ASCII' ? '00' : '',
  ];
  return [encoded(first, code), encoded(second, code)];
}

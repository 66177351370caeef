/** Converts records between EBCDIC and ASCII field by field, so that packed and binary numbers stay whole. */
import { byteTablesOf } from '../alphabets.ts';
import { RecordError, type RecordFormat, RecordSplitter } from '../format.ts';
import { negativeFlag, notADigit, overpunched, signedDigits } from '../zoned.ts';
import type { Layout } from './layout.ts';
import { type PlacedField, type Shape, Shapes } from './shapes.ts';
import { encodingOf, floatIn, hexFloatOf, isDecimal, notDecimal, signPlaceOf } from './values.ts';

export interface Direction {
  /** The EBCDIC code page. */
  readonly page: string;
  readonly to: 'ASCII' | 'EBCDIC';
  /**
   * `digits` refuses a record with an invalid number. `text` refuses one whose text fields hold what looks like packed
   * or binary data, for a layout that may not tell the whole truth.
   */
  readonly check: 'digits' | 'text' | 'nothing';
  /** The ASCII text is UTF-8, whose longer characters cannot keep their place in a field, and so are refused. */
  readonly fromUtf8?: boolean;
}

/** Two fields share a byte, and would convert it differently. */
export class AmbiguousLayout extends RecordError {}

/** What is done to the records of one shape. Any byte that it does not name is text. */
interface Plan {
  /** The starts and ends of the runs of text. */
  readonly text: number[];
  /** Where the last run of text starts, which goes on to the record's end. */
  readonly tail: number;
  readonly signs: number[];
  /** COMP-5 and floating-point fields, whose bytes differ between the two machines. */
  readonly reshaped: PlacedField[];
  readonly checked: PlacedField[];
}

function treatmentOf({ type, offset }: PlacedField, index: number): string {
  if (type.storage === 'native' || type.storage === 'float') return `${type.storage} ${offset} ${type.bytes}`;
  if (type.storage !== 'text' && type.storage !== 'zoned') return 'kept';
  return index === signPlaceOf(type) && type.bytes === type.digits ? 'sign' : 'text';
}

/** A byte that is no signed digit, such as a blank, is converted as text. */
function signTableOf(text: Uint8Array, toEbcdic: boolean): Uint8Array {
  return text.map((asText, byte) => {
    const signed = signedDigits(!toEbcdic)[byte] ?? notADigit;
    if (signed === notADigit || byte >> 4 === (toEbcdic ? 0x3 : 0xf)) return asText;
    return overpunched(signed & 0xf, signed >= negativeFlag, toEbcdic);
  });
}

/** Which bytes of a record with these fields are characters, as the layout's first reading has them. */
export function textBytesOf(layout: Layout): (offset: number) => boolean {
  const [shape] = new Shapes(layout, encodingOf('')).samples();
  const others =
    shape?.fields.filter(({ type }) => type.storage !== 'text' && type.storage !== 'zoned') ?? [];
  return (at) => !others.some(({ offset, type }) => at >= offset && at < offset + type.bytes);
}

function checkSingleBytes({ fields }: Shape, bytes: Buffer, start: number, end: number): void {
  for (const { name, type, offset } of fields) {
    if (type.storage !== 'text') continue;
    const stop = Math.min(start + offset + type.bytes, end);
    for (let at = start + offset; at < stop; at++) {
      const byte = bytes[at] ?? 0;
      // HIGH-VALUES is no character.
      if (byte >= 0x80 && byte !== 0xff)
        throw new RecordError(
          `field ${name || 'FILLER'}: it has a character that takes several bytes in UTF-8: store the text in ISO-8859-1`,
        );
    }
  }
}

export class Converter {
  private readonly shapes: Shapes;
  private readonly direction: Direction;
  private readonly textTable: Uint8Array;
  private readonly signTable: Uint8Array;
  /** In most code pages an overpunched digit converts as the letter that it looks like. */
  private readonly signsAreText: boolean;
  private readonly plans = new WeakMap<Shape, Plan>();
  private readonly usual: Plan | undefined;

  /** Throws AmbiguousLayout if a REDEFINES needs a rule and has none. */
  constructor(layout: Layout, direction: Direction) {
    const tables = byteTablesOf(direction.page);
    const toEbcdic = direction.to === 'EBCDIC';
    this.direction = direction;
    this.shapes = new Shapes(layout, encodingOf(toEbcdic ? 'ISO-8859-1' : direction.page));
    this.textTable = toEbcdic ? tables.toEbcdic : tables.toAscii;
    this.signTable = signTableOf(this.textTable, toEbcdic);
    this.signsAreText = tables.toAscii[0xc0] === 0x7b && tables.toAscii[0xd0] === 0x7d;
    [this.usual] = this.shapes.samples().map((shape) => this.planFor(shape));
  }

  /** Converts the record where it lies. A fault's message does not name the record. */
  convert(bytes: Buffer, start = 0, end = bytes.length): void {
    const shape = this.shapes.of(bytes, start, end);
    const plan = this.plans.get(shape) ?? this.planFor(shape);
    const { check } = this.direction;
    if (check === 'digits') this.checkDigits(plan, shape, bytes, start, end);
    if (check === 'text') this.checkText(plan, bytes, start, end);
    if (this.direction.fromUtf8) checkSingleBytes(shape, bytes, start, end);
    this.apply(plan, bytes, start, end);
  }

  /** For a record of which only the key is filled in, so that its rules and counts may make no sense. */
  convertKeyArea(bytes: Buffer): void {
    let plan = this.usual;
    try {
      const shape = this.shapes.of(bytes, 0, bytes.length);
      plan = this.plans.get(shape) ?? this.planFor(shape);
    } catch (error) {
      if (!(error instanceof RecordError)) throw error;
    }
    const reshaped = plan?.reshaped.filter(({ type }) => type.storage === 'native') ?? [];
    if (plan) this.apply({ ...plan, reshaped }, bytes, 0, bytes.length);
  }

  private apply({ text, tail, signs, reshaped }: Plan, bytes: Buffer, start: number, end: number): void {
    const { textTable, signTable } = this;
    for (let run = 0; run < text.length; run += 2) {
      const stop = Math.min(start + (text[run + 1] ?? 0), end);
      for (let at = start + (text[run] ?? 0); at < stop; at++) bytes[at] = textTable[bytes[at] ?? 0] ?? 0;
    }
    for (let at = start + tail; at < end; at++) bytes[at] = textTable[bytes[at] ?? 0] ?? 0;
    for (const offset of signs)
      if (start + offset < end) bytes[start + offset] = signTable[bytes[start + offset] ?? 0] ?? 0;
    for (const field of reshaped) {
      const from = start + field.offset;
      if (from + field.type.bytes <= end) this.reshape(field, bytes.subarray(from, from + field.type.bytes));
    }
  }

  private reshape({ name, type }: PlacedField, bytes: Buffer): void {
    if (type.storage === 'native') {
      bytes.reverse();
      return;
    }
    const fromEbcdic = this.direction.to === 'ASCII';
    const value = floatIn(bytes, fromEbcdic);
    const asHex = fromEbcdic ? undefined : hexFloatOf(value, type.bytes);
    if (asHex) asHex.copy(bytes);
    else if (fromEbcdic && type.bytes === 8) bytes.writeDoubleLE(value);
    else if (fromEbcdic && Number.isFinite(Math.fround(value))) bytes.writeFloatLE(value);
    else
      throw new RecordError(
        `field ${name}: ${value} is beyond the other machine's floating point: correct the data`,
      );
  }

  private checkDigits({ checked }: Plan, shape: Shape, bytes: Buffer, start: number, end: number): void {
    if (end - start < shape.bytes)
      throw new RecordError(
        `it has ${end - start} bytes, and its fields need ${shape.bytes}: check the copybook`,
      );
    const ebcdic = this.direction.to === 'ASCII';
    for (const { name, type, offset } of checked)
      if (!isDecimal(type, bytes, start + offset, ebcdic))
        throw new RecordError(
          `field ${name}: ${notDecimal(type, bytes, start + offset)}: correct the data or the copybook`,
        );
  }

  private checkText({ checked }: Plan, bytes: Buffer, start: number, end: number): void {
    const firstPrintable = this.direction.to === 'ASCII' ? 0x40 : 0x20;
    for (const { name, type, offset } of checked) {
      const stop = Math.min(start + offset + type.bytes, end);
      for (let at = start + offset, afterZero = false; at < stop; at++) {
        const byte = bytes[at] ?? 0;
        const endsPacked = afterZero && byte < 0xa0 && (byte & 0xe) === 0xc;
        if (byte !== 0 && (byte < firstPrintable || endsPacked))
          throw new AmbiguousLayout(
            `field ${name} is described as text, and position ${at - start + 1} holds packed or binary data`,
          );
        afterZero = byte === 0;
      }
    }
  }

  private planFor(shape: Shape): Plan {
    const owners: { field: PlacedField; treatment: string }[] = [];
    const { check, to } = this.direction;
    // A file from 0.1.0 may have p to y as signs, which only a rule can tell from letters.
    const mayMix = this.signsAreText && !(to === 'EBCDIC' && check === 'digits');

    for (const field of shape.fields) {
      for (let index = 0; index < field.type.bytes; index++) {
        const treatment = treatmentOf(field, index);
        const owner = owners[field.offset + index];
        const agrees = !owner || owner.treatment === treatment;
        if (!agrees && !(mayMix && ['sign text', 'text sign'].includes(`${treatment} ${owner.treatment}`)))
          throw new AmbiguousLayout(
            `position ${field.offset + index + 1} is ${owner.field.item.name} (${owner.field.type.storage}) or ${field.item.name} (${field.type.storage}), and no rule says which`,
          );
        if (!owner || treatment === 'text') owners[field.offset + index] = { field, treatment };
      }
    }

    const [text, signs]: [number[], number[]] = [[], []];
    const reshaped = new Set<PlacedField>();
    let tail = 0;
    owners.forEach(({ field, treatment }, offset) => {
      if (treatment === 'text') return;
      if (offset > tail) text.push(tail, offset);
      tail = offset + 1;
      if (treatment === 'sign') signs.push(offset);
      else if (treatment !== 'kept') reshaped.add(field);
    });

    const checked = shape.fields.filter(({ name, type, reading }) =>
      check === 'text'
        ? name !== '' && type.storage === 'text'
        : name !== '' && reading === 'certain' && (type.storage === 'zoned' || type.storage === 'packed'),
    );
    const plan = { text, tail, signs, reshaped: [...reshaped], checked };
    this.plans.set(shape, plan);
    return plan;
  }
}

/** Gives a fault of one record its number. */
export function inRecord(error: unknown, number: number | string): unknown {
  if (error instanceof RecordError)
    error.message = `record ${number}${error.message.startsWith('field ') ? ',' : ':'} ${error.message}`;
  return error;
}

/** A file of fixed or variable records, converted a piece at a time. It changes the pieces that it is given. */
export async function* converted(
  data: AsyncIterable<Buffer> | Iterable<Buffer>,
  format: RecordFormat,
  converter: Converter,
): AsyncGenerator<Buffer> {
  const splitter = new RecordSplitter(format);
  for await (const piece of data) {
    let whole: Buffer | undefined;
    let length = 0;
    splitter.scan(piece, (bytes, start, end) => {
      try {
        converter.convert(bytes, start, end);
      } catch (error) {
        throw inRecord(error, splitter.count);
      }
      whole = bytes;
      length = end;
    });
    if (whole) yield whole.subarray(0, length);
  }
  splitter.end();
}

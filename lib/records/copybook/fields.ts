/** Records as named values, for showing and exporting. */
import { RecordError, type RecordFormat } from '../format.ts';
import { allItems, endOf } from './items.ts';
import type { Layout } from './layout.ts';
import { type PlacedField, Shapes } from './shapes.ts';
import { type Encoding, encodingOf, notDecimal, valueIn } from './values.ts';

export interface FieldValue {
  readonly name: string;
  /** From 0. */
  readonly offset: number;
  readonly length: number;
  readonly numeric: boolean;
  /** Empty if there is a fault. */
  readonly value: string;
  /** Why the bytes are no value. Empty if they are one. */
  readonly fault: string;
}

/** How a data set divides into the layout's records. Plain bytes take the layout's length. */
export function formatUnder({ root }: Layout, stored: RecordFormat): RecordFormat {
  const varies = [...allItems(root)].some(({ occurs }) => occurs?.dependingOn);
  if (stored.kind === 'BYTES' && varies)
    throw new RecordError(
      "the copybook's records vary in length, and the data is plain bytes: store it with --recfm V or --lrecl",
    );
  if (stored.kind === 'BYTES') return { ...stored, kind: 'FIXED', recordBytes: root.bytes };

  const lengths = root.areas.length === 1 ? (root.areas[0] ?? []).map(endOf) : [];
  if (stored.kind === 'FIXED' && !varies && ![root.bytes, ...lengths].includes(stored.recordBytes))
    throw new RecordError(
      `the copybook describes ${root.bytes} bytes, and the records have ${stored.recordBytes}: correct it, or fill it up with FILLER`,
    );
  return stored;
}

function isShown({ name, reading }: PlacedField): boolean {
  return name !== '' && reading !== 'other';
}

/** Of a REDEFINES that no rule decides, it shows the first description. */
export class FieldReader {
  private readonly shapes: Shapes;
  private readonly encoding: Encoding;
  private readonly paddedBytes: number;

  constructor(layout: Layout, format: RecordFormat) {
    this.encoding = encodingOf(format.codePage);
    this.shapes = new Shapes(layout, this.encoding);
    this.paddedBytes = format.kind === 'LINES' ? layout.root.bytes : 0;
  }

  /** Those of all fields that a record can have. */
  names(): string[] {
    return [
      ...new Set(
        this.shapes
          .widest()
          .fields.filter(isShown)
          .map(({ name }) => name),
      ),
    ];
  }

  read(given: Buffer): FieldValue[] {
    const lacking = this.paddedBytes - given.length;
    const record =
      lacking > 0 ? Buffer.concat([given, Buffer.alloc(lacking, this.encoding.page.blank)]) : given;
    const { fields } = this.shapes.of(record, 0, record.length);

    return fields.filter(isShown).map(({ name, type, offset }) => {
      const isWhole = offset + type.bytes <= record.length;
      const value = isWhole ? valueIn(type, record, offset, this.encoding) : undefined;
      const cause = (): string =>
        isWhole ? notDecimal(type, record, offset) : 'the record ends before it does';
      const numeric = type.storage !== 'text' && type.storage !== 'national';
      return {
        name,
        offset,
        length: type.bytes,
        numeric,
        value: value ?? '',
        fault: value === undefined ? cause() : '',
      };
    });
  }
}

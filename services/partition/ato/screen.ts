// The presentation space: a terminal's screen at one moment. Positions count from 0, row after row.

import { literalPattern } from '../../../lib/text/quoting.ts';
import { AtoFault } from './return-codes.ts';

export interface Field {
  start: number;
  length: number;
  isProtected: boolean;
  isHidden: boolean;
}

const protectedBit = 0x20;
const hiddenBits = 0x0c;

export class Screen {
  readonly rows: number;
  readonly columns: number;
  readonly size: number;
  readonly fields: Field[];
  /** What a user sees. Hidden fields are blank, and a secret that the host has echoed is asterisks. */
  readonly text: string;

  private readonly cells: string;

  /** `buffer` is the answer to s3270's ReadBuffer(Unicode), a line for each row. */
  constructor(buffer: readonly string[], secrets: readonly string[] = []) {
    const tokens = buffer
      .flatMap((row) => row.split(' '))
      .filter((token) => token && !token.startsWith('SA('));
    this.size = tokens.length;
    this.rows = buffer.length;
    this.columns = this.size / this.rows;
    this.cells = tokens.map(characterOf).join('');
    this.fields = fieldsOf(tokens);

    const shown = [...this.cells];
    for (const { start, length } of this.fields.filter((field) => field.isHidden)) {
      for (let offset = 0; offset < length; offset++) shown[(start + offset) % this.size] = ' ';
    }
    this.text = secrets.reduce(
      (text, secret) => text.replace(patternOf(secret), '*'.repeat(secret.length)),
      shown.join(''),
    );
  }

  lines(): string[] {
    return Array.from({ length: this.rows }, (_, row) =>
      this.text.slice(row * this.columns, (row + 1) * this.columns),
    );
  }

  /** None at a field's attribute. A screen without fields is all one input field. */
  inputFieldAt(position: number): Field | undefined {
    if (this.fields.length === 0) return { start: 0, length: this.size, isProtected: false, isHidden: false };
    return this.fields.find((field) => !field.isProtected && this.offsetIn(field, position) < field.length);
  }

  offsetIn(field: Field, position: number): number {
    return (position - field.start + this.size) % this.size;
  }

  holds({ start, length }: Field, secret: string): boolean {
    return patternOf(secret).test((this.cells + this.cells).slice(start, start + length));
  }

  positionOf(row: number, column: number): number {
    if (row < 1 || row > this.rows || column < 1 || column > this.columns) {
      const size = `${this.rows} rows of ${this.columns} columns`;
      throw new AtoFault('badPosition', `Row ${row}, column ${column} is not on this screen of ${size}.`);
    }
    return (row - 1) * this.columns + column - 1;
  }

  placeOf(position: number): { row: number; column: number } {
    return { row: Math.floor(position / this.columns) + 1, column: (position % this.columns) + 1 };
  }

  describe(position: number): string {
    const { row, column } = this.placeOf(position);
    return `row ${row}, column ${column}`;
  }
}

function characterOf(token: string): string {
  const code = /^[\da-f]{4}$/i.test(token) ? Number.parseInt(token, 16) : 0;
  return String.fromCharCode(code).replace(/[\p{Cc}\p{Cs}]/u, ' ');
}

function fieldsOf(tokens: readonly string[]): Field[] {
  const marks = tokens.flatMap((token, position) => {
    const attribute = /^SF\(.*?c0=([\da-f]{2})/i.exec(token)?.[1];
    return attribute ? [{ position, bits: Number.parseInt(attribute, 16) }] : [];
  });
  const end = (marks[0]?.position ?? 0) + tokens.length;

  return marks.map(({ position, bits }, index) => ({
    start: (position + 1) % tokens.length,
    length: (marks[index + 1]?.position ?? end) - position - 1,
    isProtected: (bits & protectedBit) !== 0,
    isHidden: (bits & hiddenBits) === hiddenBits,
  }));
}

/** In either case, since hosts often turn their input to capitals. */
function patternOf(secret: string): RegExp {
  return new RegExp(literalPattern(secret), 'gi');
}

// A form over a record of JSON. A field's name is its path in the record, and what the form lacks stays as it is.
import { type Session, wrong } from '../session.ts';
import { done, type FormField, fillIn, type Values } from './form.ts';

export type Json = Record<string, unknown>;

interface Kind {
  show(value: unknown): string;
  read(text: string, label: string): unknown;
}

export interface RecordField extends FormField {
  readonly kind: Kind;
}

const isRecord = (value: unknown): value is Json => typeof value === 'object' && value !== null;
const wordsOf = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);

function numberOf(text: string, label: string): number {
  if (/^\s*\d+$/.test(text)) return Number(text);
  throw wrong(`${label}: "${text}" is no whole number.`);
}

function flagOf(text: string, label: string): boolean {
  if (/^[YN]$/i.test(text)) return text.toUpperCase() === 'Y';
  throw wrong(`${label}: type Y or N, or nothing.`);
}

const joined = (value: unknown): string => (Array.isArray(value) ? value.join(',') : '');

function fieldOf(kind: Kind): (name: string, label: string, length: number, help: string) => RecordField {
  return (name, label, length, help) => ({ name, label, length, help, kind });
}

/** `""` is a text that is there, but empty. */
export const text = fieldOf({
  show: (value) => String(value) || '""',
  read: (typed) => (typed === '""' ? '' : typed),
});
export const number = fieldOf({ show: String, read: numberOf });
export const words = fieldOf({ show: joined, read: wordsOf });
export const numbers = fieldOf({
  show: joined,
  read: (typed, label) => wordsOf(typed).map((each) => numberOf(each, label)),
});

/** `KEY=VALUE,KEY=VALUE` */
export const pairs = fieldOf({
  show: (value) =>
    Object.entries(isRecord(value) ? value : {})
      .map((pair) => pair.join('='))
      .join(','),
  read: (typed) =>
    Object.fromEntries(wordsOf(typed).map((pair) => [pair.split('=')[0], pair.split('=')[1] ?? ''])),
});

export const flag = (name: string, label: string, help: string): RecordField =>
  fieldOf({ show: (value) => (value ? 'Y' : 'N'), read: flagOf })(name, label, 1, help);

function valueAt(record: unknown, [first, ...rest]: string[]): unknown {
  if (first === undefined) return record;
  return isRecord(record) ? valueAt(record[first], rest) : undefined;
}

/** A part that is left with nothing in it goes too. */
function withValue(record: unknown, [first, ...rest]: string[], value: unknown): unknown {
  if (first === undefined) return value;
  const old = isRecord(record) ? record : {};
  const entries = Object.entries({ ...old, [first]: withValue(old[first], rest, value) }).filter(
    ([, each]) => each !== undefined,
  );
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

export function recordsAt(record: Json, name: string): unknown[] {
  const value = record[name];
  return Array.isArray(value) ? value : [];
}

export function jsonOf(value: unknown): Json {
  return isRecord(value) ? value : {};
}

export interface RecordForm {
  readonly title: string;
  readonly help: string;
  readonly fields: readonly RecordField[];
}

export function editRecord(
  session: Session,
  form: RecordForm,
  record: Json,
  save: (record: Json) => Promise<unknown>,
): Promise<boolean> {
  const shown: Values = {};
  for (const { name, kind } of form.fields) {
    const value = valueAt(record, name.split('.'));
    shown[name] = value === undefined ? '' : kind.show(value);
  }
  const recordOf = (values: Values): Json =>
    jsonOf(
      form.fields.reduce<unknown>((changed, { name, label, kind }) => {
        const typed = values[name] ?? '';
        if (typed === shown[name]) return changed;
        return withValue(changed, name.split('.'), typed.trim() ? kind.read(typed, label) : undefined);
      }, record),
    );

  return fillIn(session, {
    ...form,
    values: shown,
    keys: {
      PF5: done('Save', (values) => save(recordOf(values))),
      ENTER: {
        label: 'Go on',
        run(values) {
          recordOf(values);
          session.say('Nothing is saved yet: PF5 saves.');
          return false;
        },
      },
    },
  });
}

import { messageRowsMax, type PanelField } from '../panel.ts';
import type { Size } from '../protocol/index.ts';
import { type Session, wrong } from '../session.ts';

export type Values = Record<string, string>;

export interface FormField {
  readonly name: string;
  readonly label: string;
  /** One that is longer than its row goes on in the next. */
  readonly length: number;
  readonly help: string;
  /** Stands after the field. Default: the help, if there is room. */
  readonly hint?: string;
  readonly hidden?: boolean;
}

export interface FormKey {
  readonly label: string;
  /** True ends the form. It may change the values. */
  run(values: Values, shown: string[]): Promise<boolean> | boolean;
}

export interface Form {
  readonly title: string;
  readonly help: string;
  readonly fields: readonly FormField[];
  readonly values?: Values;
  readonly keys: Record<string, FormKey>;
}

export function formField(name: string, label: string, length: number, help: string): FormField {
  return { name, label, length, help };
}

const inputColumn = 24;
/** The hints of fields up to this length line up. */
const hintsAfter = 10;

const rowsOf = ({ length }: FormField, { columns }: Size): number =>
  Math.ceil((inputColumn + length + 1) / columns);

export function formBody(
  fields: readonly FormField[],
  values: Values,
  size: Size,
  firstRow = 0,
): PanelField[] {
  let next = firstRow;
  return fields.flatMap((field): PanelField[] => {
    const { name, label, length, hidden } = field;
    const row = next;
    const help = `${label}\n\n${field.help}`;
    const hint = field.hint ?? field.help;
    const hintColumn = [Math.max(length, hintsAfter), length]
      .map((offset) => inputColumn + offset + 2)
      .find((column) => column + hint.length < size.columns);
    next += rowsOf(field, size);
    return [
      { row, column: 1, text: `${label} `.padEnd(inputColumn - 2, '.'), colour: 'turquoise', help },
      {
        row,
        column: inputColumn,
        text: values[name] ?? '',
        name,
        length,
        hidden,
        colour: 'green',
        highlight: hidden ? undefined : 'underline',
        help,
      },
      { row, column: hintColumn ?? size.columns, text: hint, colour: 'blue', help },
    ];
  });
}

/** A page leaves room for the longest message. */
function pagesOf(fields: readonly FormField[], session: Session): FormField[][] {
  const pages: FormField[][] = [];
  let room = 0;
  for (const field of fields) {
    const rows = rowsOf(field, session.size);
    if (rows > room) {
      pages.push([]);
      room = session.bodyRows + 1 - messageRowsMax;
    }
    pages.at(-1)?.push(field);
    room -= rows;
  }
  return pages;
}

export const done = (label: string, work: (values: Values) => Promise<unknown>): FormKey => ({
  label,
  run: async (values) => {
    await work(values);
    return true;
  },
});

/** Keeps what was typed through faults and pages. False if it was left with PF3. */
export async function fillIn(session: Session, form: Form): Promise<boolean> {
  const values: Values = { ...form.values };
  const pages = pagesOf(form.fields, session);
  const keys = Object.entries(form.keys).map(
    ([key, { label }]) => `${key === 'ENTER' ? 'Enter' : key}=${label}`,
  );
  const legend = ['PF1=Help PF3=Quit', ...(pages.length > 1 ? ['PF7/8=Page'] : []), ...keys].join(' ');

  let faulty: FormField | undefined;
  for (let page = 0; ; ) {
    const { key, typed } = await session.ask({
      title: pages.length > 1 ? `${form.title}  ${page + 1}/${pages.length}` : form.title,
      help: `${form.help}\n\nPF1 with the cursor on a field explains that field.`,
      legend,
      command: null,
      cursor: faulty?.name,
      body: formBody(pages[page] ?? [], values, session.size),
    });
    Object.assign(values, typed);
    faulty = undefined;
    if (key === 'PF3') return false;
    if (key === 'PF7' || key === 'PF8') page = (page + (key === 'PF8' ? 1 : pages.length - 1)) % pages.length;
    else if (key !== 'CLEAR') {
      const shown = form.fields.map(
        ({ name, label, hidden }) => `${label.padEnd(inputColumn)}${hidden ? '' : (values[name] ?? '')}`,
      );
      const isDone = await session.attempt(() => {
        const chosen = form.keys[key];
        if (!chosen) throw wrong(`${key} does nothing here. The last row names the keys.`);
        return chosen.run(values, shown);
      });
      if (isDone) return true;
      // The refusal's path starts at the top of the file, and a form may show one record within it.
      const named = form.fields.find(({ name }) => `.${session.faultyField ?? ''}`.endsWith(`.${name}`));
      if (named) [faulty, page] = [named, pages.findIndex((each) => each.includes(named))];
    }
  }
}

export function askName(
  session: Session,
  title: string,
  use: (name: string) => Promise<unknown>,
): Promise<boolean> {
  return fillIn(session, {
    title,
    help: 'Type the new name, and press Enter.',
    fields: [{ name: 'name', label: 'New name', length: 8, help: '1 to 8 letters, digits or $#@.' }],
    keys: { ENTER: done('Go on', ({ name = '' }) => use(name.trim().toUpperCase())) },
  });
}

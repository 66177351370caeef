import type { ComponentChildren, VNode } from 'preact';
import { useQuery } from '../shell/routing.ts';
import { Empty, Scroller } from './layout.tsx';
import { type Load, Loaded } from './loading.tsx';

export interface Column<Row> {
  readonly name: string;
  readonly cell: (row: Row) => ComponentChildren;
  /** Of `number`, `mono`, `wide` (takes the room and wraps), `minor` (left out on a phone) and `actions`. */
  readonly style?: string;
}

export interface Selection {
  readonly keys: ReadonlySet<string>;
  set(keys: ReadonlySet<string>): void;
}

interface TableProps<Row> {
  label: string;
  rows: readonly Row[];
  columns: readonly Column<Row>[];
  keyOf(row: Row): string;
  empty: ComponentChildren;
  selection?: Selection;
}

const rowsAtFirst = 100;
const rowsMax = 5000;

export function Table<Row>({ label, rows, columns, keyOf, empty, selection }: TableProps<Row>): VNode {
  if (rows.length === 0) return <Empty>{empty}</Empty>;
  const box = (name: string, keys: string[]): VNode => {
    const isChecked = keys.every((key) => selection?.keys.has(key));
    const others = [...(selection?.keys ?? [])].filter((key) => !keys.includes(key));
    return (
      <input
        type="checkbox"
        aria-label={`Select ${name}`}
        checked={isChecked}
        onChange={() => selection?.set(new Set(isChecked ? others : [...others, ...keys]))}
      />
    );
  };

  return (
    <Scroller label={label}>
      <table>
        <thead>
          <tr>
            {selection && <td class="tick">{box('all', rows.map(keyOf))}</td>}
            {columns.map(({ name, style }) => (
              <th key={name} scope="col" class={style}>
                {style === 'actions' ? <span class="unseen">{name}</span> : name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={keyOf(row)} class={selection?.keys.has(keyOf(row)) ? 'selected' : undefined}>
              {selection && <td class="tick">{box(keyOf(row), [keyOf(row)])}</td>}
              {columns.map(({ name, cell, style }) => (
                <td key={name} class={style}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}

/** How many rows to read, and the button that asks for more. */
export function useMore(): [number, (hasMore: boolean) => VNode | false] {
  const [given, setRows] = useQuery('rows', String(rowsAtFirst));
  const rows = Math.min(Number(given) || rowsAtFirst, rowsMax);
  const more = (hasMore: boolean): VNode | false =>
    hasMore && (
      <p class="more">
        There may be more. Narrow the filter
        {rows < rowsMax && (
          <>
            , or{' '}
            <button type="button" class="link" onClick={() => setRows(String(2 * rows))}>
              show more
            </button>
          </>
        )}
        .
      </p>
    );
  return [rows, more];
}

interface PagedTableProps<Row> extends Omit<TableProps<Row>, 'rows'> {
  /** Of as many rows as `useMore` asks for. */
  load: Load<{ items: readonly Row[]; hasMore: boolean }>;
}

export function PagedTable<Row>({ load, ...table }: PagedTableProps<Row>): VNode {
  const [, more] = useMore();
  return (
    <Loaded load={load}>
      {({ items, hasMore }) => (
        <>
          <Table {...table} rows={items} />
          {more(hasMore)}
        </>
      )}
    </Loaded>
  );
}

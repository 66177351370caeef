import { type Row, Screen, SessionKind } from '../../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { cut } from '../../../lib/editing/columns.ts';
import { inGroup } from './sessions.ts';
import type { Terminal } from './terminal.ts';

const usualKeys = {
  PF1: 'HELP',
  PF3: 'END',
  PF5: 'LOCATE',
  PF7: 'BACK',
  PF8: 'FORWARD',
  PF9: 'ROTATE',
  PF10: 'LEFT',
  PF11: 'RIGHT',
};

export function keysOf({ record, current }: Terminal): Record<string, string> {
  return { ...usualKeys, ...record.keys, ...current?.keys };
}

export function columnsOnScreen({ parts, record }: Terminal): number {
  return parts.columns || (record.alternate ? 124 : 72);
}

export function etagOf({ current }: Terminal): string {
  return current ? `${current.text.id}:${current.text.steps}:${current.column}` : '';
}

export function screenOf(terminal: Terminal, message: string, columns = columnsOnScreen(terminal)): Screen {
  const { record, current, map, parts } = terminal;
  const bare = Screen.create({
    message,
    map,
    group: record.group,
    alternate: record.alternate,
    keys: keysOf(terminal),
    columns,
  });
  if (!current) return bare;

  const { lines } = terminal;
  const { line: first, column, subject } = current;
  const rows = Array.from({ length: Math.min(parts.rows, lines.length + 2 - first) }, (_, index): Row => {
    const line = first + index;
    const text = lines[line - 1];
    return {
      line,
      text:
        text === undefined
          ? `-- ${line === 0 ? 'TOP' : 'END'} OF ${subject} --`
          : cut(text, column, column + columns - 1),
      marker: text === undefined,
      pending: current.pending?.find((each) => each.line === line)?.command ?? '',
    };
  });
  const group = inGroup(record, record.group);
  return {
    ...bare,
    kind: SessionKind[current.kind],
    title: current.title,
    session: group.indexOf(current) + 1,
    sessions: group.length,
    line: first,
    lines: lines.length,
    firstColumn: column,
    rows,
    changed: terminal.isChanged,
    etag: etagOf(terminal),
  };
}

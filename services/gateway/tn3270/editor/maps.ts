// The screens that a procedure draws with MAPF.
import { MapAnswer, type MapScreen } from '../../../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { fieldAt } from '../panel.ts';
import { defaultSize, type Field, type Size } from '../protocol/index.ts';
import type { Session } from '../session.ts';

export function showMap(
  session: Session,
  map: MapScreen,
  message: string,
  locked: boolean,
): { inputs: Field[]; size: Size } {
  const fits = map.fields.every(
    ({ row, column, length }) => row < defaultSize.rows && column + length - 1 <= defaultSize.columns,
  );
  const size = fits ? defaultSize : session.size;
  const fields = map.fields.map(
    ({ row, column, name, bright, ...field }): Field => ({
      ...field,
      row: row - 1,
      column: column - 1,
      name,
      bright,
      colour: name ? 'green' : bright ? 'white' : 'turquoise',
      highlight: name && !field.hidden ? 'underline' : undefined,
    }),
  );
  const inputs = fields.filter(({ name }) => name);
  // An attribute takes the cell before its field, so a text that goes straight on from the last is part of it.
  const texts: Field[] = [];
  for (const field of fields.filter(({ name }) => !name)) {
    const last = texts.at(-1);
    if (last?.row === field.row && last.column + last.text.length === field.column)
      texts[texts.length - 1] = { ...last, text: last.text + field.text };
    else texts.push({ ...field, length: undefined });
  }
  session.terminal.show({
    fields: [
      ...texts,
      { row: size.rows - 1, column: 1, text: message.slice(0, size.columns - 2), colour: 'yellow' },
      ...inputs,
    ],
    cursor: inputs.find(({ name }) => name === map.cursorField) ?? inputs[0] ?? { row: 0, column: 0 },
    size,
    alarm: map.alarm,
    locked,
  });
  return { inputs, size };
}

/** Every key is the procedure's, PF1 too. */
export async function answerMap(session: Session, map: MapScreen, message: string): Promise<MapAnswer> {
  const { inputs, size } = showMap(session, map, message, false);
  const { key, typed, cursor } = await session.terminal.key();
  return MapAnswer.create({ key, values: typed, cursorField: fieldAt(inputs, cursor, size)?.name });
}

// MAPF: a screen that a procedure draws, and the answer to it.
import { widthOf } from '../../../lib/editing/columns.ts';
import { type Field, fieldsOf, mapLines } from '../../../lib/editing/maps.ts';
import { wrong } from '../../../lib/editing/operands.ts';
import { messageOf } from '../../../lib/platform/refusal.ts';
import type { Terminal } from '../sessions/terminal.ts';
import { withInclusions } from './including.ts';

const mapRowsMax = 100;
const mapLengthMax = 1000;
/** False if a person is to try again. */
async function takeAnswer(terminal: Terminal, inputs: readonly Field[]): Promise<boolean> {
  const { variables, parts } = terminal;
  const { key, values, cursorField } = await terminal.answer();
  terminal.sent = '';
  try {
    for (const [given, value] of Object.entries(values)) {
      const field = inputs.find(({ name }) => name === given.toUpperCase());
      if (!field)
        throw wrong(
          `The map has no field ${given.slice(0, 40)}. It has ${inputs.map(({ name }) => name).join(', ') || 'none'}.`,
        );
      if (widthOf(value.trimEnd()) > field.length)
        throw wrong(`${field.name} takes at most ${field.length} characters.`);
      variables.set(field.name, value.replace(/\p{Cc}/gu, ' '));
    }
  } catch (error) {
    if (!parts.person) throw error;
    terminal.sent = messageOf(error);
    return false;
  }
  variables.set('PPDKEY', key.toUpperCase() || 'ENTER');
  variables.set('PPDCSFLD', cursorField);
  return true;
}

export async function showMap(terminal: Terminal, text: readonly string[], mustWait: boolean): Promise<void> {
  const { variables, parts } = terminal;
  const lines = variables.level('PPDINCL') > 0 ? await withInclusions(terminal, text) : text;
  if (lines.length > mapRowsMax || lines.some((line) => line.length > mapLengthMax))
    throw wrong(`A map has at most ${mapRowsMax} lines of ${mapLengthMax} characters. Is its ++/* missing?`);
  const fields = fieldsOf(lines, variables);
  const inputs = fields.filter(({ name }) => name);
  const awaits = mustWait || inputs.length > 0;
  terminal.map = {
    fields,
    awaits,
    cursorField: variables.get('PPDCSFLD'),
    alarm: variables.level('PPDALARM') > 0,
  };
  variables.set('PPDALARM', '0');
  terminal.print(mapLines(fields));
  if (!awaits) return parts.person?.show(terminal);

  try {
    while (!(await takeAnswer(terminal, inputs)));
  } finally {
    terminal.map = undefined;
  }
}

// Console messages as rows of a screen, in the colours that actions and filters gave them.
import { bareLines, usualColour } from '../../../../lib/console-log/console-lines.ts';
import type { ConsoleMessage } from '../../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { type PanelField, wrapped } from '../panel.ts';
import type { Colour, Field, Highlight } from '../protocol/index.ts';
import type { Session } from '../session.ts';

const colours: Record<string, Colour> = {
  RED: 'red',
  GRE: 'green',
  YEL: 'yellow',
  BLU: 'blue',
  PIN: 'pink',
  TUR: 'turquoise',
  WHI: 'white',
};
const highlights: Record<string, Highlight> = { UND: 'underline', BLI: 'blink', REV: 'reverse' };
const timeColumns = 10;
const indent = ' '.repeat(8);

export interface ConsoleRow {
  readonly text: string;
  readonly time: string;
  readonly message: ConsoleMessage;
}

export function lookOf(message: ConsoleMessage): Pick<Field, 'colour' | 'highlight' | 'bright'> {
  const { colour, attribute = '', highlight } = message.display ?? {};
  return {
    colour: colours[colour || usualColour(message)] ?? (highlight ? 'white' : 'green'),
    highlight: highlights[attribute],
    bright: highlight,
  };
}

/** The time stands on a message's first row, if that leaves room. */
export function rowsOf(session: Session, messages: readonly ConsoleMessage[]): ConsoleRow[] {
  const width = session.size.columns - 2;
  return messages.flatMap((message) =>
    bareLines(message)
      .flatMap((line) => {
        const [first = ''] = wrapped(line, width);
        const rest = line.slice(first.length).trim();
        return rest ? [first, ...wrapped(indent + rest, width)] : [first];
      })
      .map((text, index) => ({
        text,
        time:
          index === 0 && text.length <= width - timeColumns + 1
            ? session.dateAndTime(message.time).slice(6)
            : '',
        message,
      })),
  );
}

export function rowFields(session: Session, rows: readonly ConsoleRow[], firstRow: number): PanelField[] {
  return rows.flatMap(({ text, time, message }, index): PanelField[] => [
    { row: firstRow + index, column: 1, text, ...lookOf(message) },
    { row: firstRow + index, column: session.size.columns - timeColumns + 1, text: time, colour: 'blue' },
  ]);
}

import { usualColour } from '../../lib/console-log/console-lines.ts';
import type { ConsoleMessage } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';

const codes: Record<string, number> = {
  RED: 31,
  GRE: 32,
  YEL: 33,
  BLU: 34,
  PIN: 35,
  TUR: 36,
  WHI: 37,
  UND: 4,
  BLI: 5,
  REV: 7,
};
const bold = 1;

export function wantsColour(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  return !NO_COLOR && (Boolean(FORCE_COLOR) || (Boolean(process.stdout.isTTY) && TERM !== 'dumb'));
}

/** `line` must be printable already. */
export function coloured(line: string, message: ConsoleMessage): string {
  const { colour, attribute = '', highlight } = message.display ?? {};
  const wanted = [highlight && bold, codes[colour || usualColour(message)], codes[attribute]].filter(Boolean);
  return wanted.length > 0 ? `\x1b[${wanted.join(';')}m${line}\x1b[0m` : line;
}

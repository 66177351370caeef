/** Between an exec's view of a listing and the list queue's. */
import { type Attributes, Disposition } from '../contracts/gen/opsframe/power/v1/queue.ts';
import type { Operands } from './queue-operands.ts';
import { wrongCall } from './site.ts';

const dispositions: ReadonlyMap<string, Disposition> = new Map([
  ['D', Disposition.DELETE],
  ['H', Disposition.HOLD],
  ['K', Disposition.KEEP],
  ['L', Disposition.LEAVE],
]);

/** JSEP is checked and has no effect: separator pages are a matter of the writer that prints the entry. */
export function listAttributesOf(operands: Operands): Attributes {
  const number = (keyword: string): number | undefined => {
    const text = operands.get(keyword);
    if (text !== undefined && !/^\d{1,3}$/.test(text))
      throw wrongCall(`${keyword} takes a number, not ${text}.`);
    return text === undefined ? undefined : Number(text);
  };
  number('JSEP');
  const disposition = dispositions.get(operands.get('DISP') ?? 'D');
  if (disposition === undefined) throw wrongCall('DISP takes D, H, K or L.');

  const [node = '', user = ''] = [operands.get('DESTNODE'), operands.get('DESTUSER')];
  return {
    class: operands.get('CLASS'),
    priority: number('PRIORITY'),
    copies: number('COPIES'),
    disposition,
    user: operands.get('USERINFO'),
    form: operands.get('FORMNAME'),
    destination: node || user ? { node, user } : undefined,
  };
}

/** Puts ASA carriage control in column 1: `1` for a line that starts a page, and a blank for any other. */
export function withCarriageControl(lines: readonly string[]): string[] {
  return lines.map((line) => (line.startsWith('\f') ? `1${line.slice(1)}` : ` ${line}`));
}

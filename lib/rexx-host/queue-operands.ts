/** The operands of PUTQE, GETQE and QUERYMSG. */
import { wrongCall } from './site.ts';

export type Operands = ReadonlyMap<string, string>;

const entry = ['STEM', 'JOBNAME', 'JOBNUM'];
const getting = [...entry, 'CLASS', 'FORMAT', 'CTRLREC', 'NOCTRLREC'];
const listAttributes = ['CLASS', 'COPIES', 'DISP', 'JSEP', 'PRIORITY', 'USERINFO', 'DESTUSER', 'DESTNODE'];

const syntax: ReadonlyMap<string, readonly string[]> = new Map([
  ['PUTQE RDR', [...entry, 'MEMBER', 'WAIT', 'MAXRC', 'GENCM', 'NOGENCM', 'LONGREC']],
  ['PUTQE LST', [...entry, 'MEMBER', 'FORMAT', 'FORMNAME', ...listAttributes, 'LONGREC']],
  ['GETQE RDR', getting],
  ['GETQE LST', getting],
  ['GETQE PUN', getting],
  ['QUERYMSG RDR', [...entry, 'WAIT', 'KEEP', 'DELETE']],
]);

/** These stand alone. Cards may always be long here, and an entry has no control records. */
const flags = ['GENCM', 'NOGENCM', 'LONGREC', 'CTRLREC', 'NOCTRLREC', 'KEEP', 'DELETE'];

/** Undefined for a command of POWER itself. Values are in upper case, except that of USERINFO. */
export function readQueueCommand(
  command: string,
): { verb: string; queue: string; operands: Operands } | undefined {
  const words: string[] = command.match(/'[^']*'|"[^"]*"|\S+/g) ?? [];
  const verb = words.shift()?.toUpperCase() ?? '';
  if (!['PUTQE', 'GETQE', 'QUERYMSG'].includes(verb)) return undefined;
  const queue = verb === 'QUERYMSG' && !/^RDR$/i.test(words[0] ?? '') ? 'RDR' : words.shift()?.toUpperCase();

  const form = `${verb} ${queue ?? ''}`;
  const known = syntax.get(form);
  if (!queue || !known)
    throw wrongCall(`${form} is not supported. Write one of ${[...syntax.keys()].join(', ')}.`);

  const operands = new Map<string, string>();
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const keyword = word.toUpperCase();
    const value = flags.includes(keyword) ? '' : words.shift()?.replace(/^(['"])(.*)\1$/, '$2');
    if (!known.includes(keyword) || value === undefined)
      throw wrongCall(
        `${keyword} is no operand of ${form}, or lacks its value. It takes ${known.join(', ')}.`,
      );
    operands.set(keyword, keyword === 'USERINFO' ? value : value.toUpperCase());
  }
  return { verb, queue, operands };
}

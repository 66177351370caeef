/** POFFLOAD and PACCOUNT. */
import { Refusal } from '../../../lib/platform/refusal.ts';
import { messages } from '../messages.ts';
import { queueNames } from '../store/records.ts';
import { saveAccount } from '../transfer/account.ts';
import { load, offload } from '../transfer/offload.ts';
import type { Operands } from './operands.ts';
import { scopeOf, selectionSyntax, takeSelection } from './selection.ts';
import type { Verb } from './verb.ts';

function takeFile(operands: Operands): string {
  const file = operands.next();
  if (file === undefined)
    throw new Refusal('INVALID_ARGUMENT', 'No file is named. Give a plain name, such as MONDAY.');
  if (/^(X'[0-9A-F]{3}'|\d[0-9A-F]{2}|PUN)$/.test(file)) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      `${file} is a device, which this command cannot use. Give a file's name.`,
    );
  }
  return file;
}

export const offloadVerb: Verb = {
  name: 'POFFLOAD',
  shortForms: ['O'],
  syntax: [
    'POFFLOAD BACKUP|SAVE,queue|ALL,file|cuu|VOL=serial[,APPEND][,which]',
    'POFFLOAD LOAD|SELECT,queue|ALL,file|cuu|VOL=serial[,which]',
    ...selectionSyntax,
  ],
  summary:
    'Writes entries to a file or a tape, or adds those of one. SAVE deletes them afterwards; BACKUP does not.',
  example: 'O SAVE,LST,JANUARY,CRDATE<02/01/27',
  async run({ power, principal, token, requestId, operands }) {
    const action = operands.next(/^(BACKUP|PICKUP|SAVE|LOAD|SELECT)$/);
    if (action === undefined)
      throw new Refusal('INVALID_ARGUMENT', 'The first operand is BACKUP, SAVE, LOAD or SELECT.');
    const reading = action === 'LOAD' || action === 'SELECT';
    const scope = operands.next(/^ALL$/) ? undefined : scopeOf(operands.next());
    const serial = operands.keyword('VOL');
    const file = serial
      ? `VOL=${serial}`
      : (operands.next(/^(X'[0-9A-F]{3}'|\d[0-9A-F]{2})$/) ?? takeFile(operands));
    const append = !reading && operands.next(/^APPEND$/) !== undefined;
    const selection = takeSelection(operands, scope ?? { queue: 'RDR' }, power.spool);
    operands.finish();

    const order = {
      requestId,
      file,
      token,
      selections: scope ? [selection] : queueNames.map((queue) => ({ ...selection, queue })),
    };
    const { path, entries } = await (reading
      ? load(power, principal, order)
      : offload(power, principal, { ...order, append, remove: action === 'SAVE' }));
    if (entries === 0) return { lines: [messages.unchanged(reading ? 'LOAD' : 'SAVE')], returnCode: 4 };
    return {
      lines: [messages.offloaded(entries, reading ? 'LOADED FROM' : 'SAVED IN', path)],
      returnCode: 0,
    };
  },
};

export const account: Verb = {
  name: 'PACCOUNT',
  shortForms: ['J'],
  syntax: ['PACCOUNT [DISK,]file', 'PACCOUNT DEL'],
  summary: 'Writes a CSV row for each step and job that has ended since the last time. DEL drops them.',
  example: 'J DISK,WEEK14',
  async run({ power, principal, requestId, operands }) {
    const dropping = operands.next(/^DEL$/) !== undefined;
    if (!dropping) operands.next(/^DISK$/);
    const file = dropping ? undefined : takeFile(operands);
    operands.finish();

    const { path, records, incomplete } = await saveAccount(power, principal, requestId, file);
    const done = messages.done(
      dropping ? 'THE ACCOUNTING RECORDS ARE DROPPED' : `${records} ACCOUNTING RECORDS SAVED IN ${path}`,
    );
    return { lines: incomplete && !dropping ? [done, messages.accountIncomplete] : [done], returnCode: 0 };
  },
};

import { messages } from '../messages.ts';
import { ifGiven, wrongValue } from '../queue/attributes.ts';
import type { Change } from '../queue/changes.ts';
import { systemOfSysid } from '../queue/submission.ts';
import { partitionName, update } from './partitions.ts';
import { remoteUser, scopeOf, selectionSyntax, takeSelection } from './selection.ts';
import type { Answer, Command, Verb } from './verb.ts';

const participles = { alter: 'ALTERED', hold: 'HELD', release: 'RELEASED', delete: 'DELETED' };

async function apply({ power, principal, requestId, operands }: Command, change: Change): Promise<Answer> {
  const scope = scopeOf(operands.next());
  const selection = takeSelection(operands, scope, power.spool);
  operands.finish();

  const { changed, active, interrupted } = await power.changes.apply(principal, requestId, selection, change);
  const lines = [
    changed > 0
      ? messages.changed(changed, participles[change.kind])
      : messages.unchanged(change.kind.toUpperCase()),
  ];
  if (changed + active + interrupted === 0 && !scope.class && /^\d$/.test(selection.class ?? '')) {
    lines.push(messages.digitIsClass(selection.class ?? ''));
  }
  if (active > 0) lines.push(messages.leftActive(active));
  if (interrupted > 0) lines.push(messages.leftInterrupted(interrupted));
  return { lines, returnCode: changed > 0 ? 0 : 4 };
}

export const alter: Verb = {
  name: 'PALTER',
  shortForms: ['A'],
  syntax: [
    "PALTER queue,which[,CLASS=c][,DISP=D|H|K|L][,PRI=n][,USER='text'][,FNO=form][,COPY=n]",
    '    [,DEST=(node,user)|node][,REMOTE=n][,SYSID=n|N][,DUETIME=NULL]',
    'PALTER partition,CLASS=classes',
    ...selectionSyntax,
  ],
  summary: 'Changes the attributes of entries that are not active. FNO and COPY are for output.',
  example: 'A RDR,PAYROLL,PRI=9',
  async run(command) {
    const { operands } = command;
    const partition = operands.next(partitionName);
    if (partition) {
      const classes = operands.keyword('CLASS') ?? operands.next() ?? '';
      return update(command, [{ name: partition, classes }], 'ALTERED');
    }

    const sysid = operands.keyword('SYSID');
    const due = operands.keyword('DUETIME');
    if (due !== undefined && due !== 'NULL')
      throw wrongValue('a value of DUETIME= here', due, 'use NULL, or submit the job again');
    const destination =
      operands.keyword('DEST') ?? ifGiven(operands.numeric('REMOTE'), (station) => `,${remoteUser(station)}`);
    const [node, toUser] = destination?.replace(/^\(|\)$/g, '').split(',') ?? [];
    const attributes = {
      node: node ?? operands.keyword('NODE'),
      toUser: destination === undefined ? undefined : (toUser ?? ''),
      requiredSystem: sysid === 'N' ? '' : sysid && systemOfSysid(command.power.spool, sysid),
      clearDue: due !== undefined,
      class: operands.keyword('CLASS'),
      disposition: operands.keyword('DISP'),
      priority: operands.numeric('PRI'),
      user: operands.keyword('USER') ?? operands.keyword('UINF'),
      form: operands.keyword('FNO'),
      copies: operands.numeric('COPY'),
    };
    return apply(command, { kind: 'alter', attributes });
  },
};

export const hold: Verb = {
  name: 'PHOLD',
  shortForms: ['H'],
  syntax: ['PHOLD queue,which', ...selectionSyntax],
  summary: 'Keeps entries from being processed: disposition D becomes H, and K becomes L.',
  example: 'H RDR,PAYROLL',
  run: (command) => apply(command, { kind: 'hold' }),
};

export const release: Verb = {
  name: 'PRELEASE',
  shortForms: ['R'],
  syntax: ['PRELEASE queue,which', ...selectionSyntax],
  summary: 'Lets held entries be processed. An entry in X must be selected by name, number or CDISP=X.',
  example: 'R RDR,PAYROLL,00042',
  run: (command) => apply(command, { kind: 'release' }),
};

export const remove: Verb = {
  name: 'PDELETE',
  shortForms: ['L'],
  syntax: ['PDELETE queue,which', ...selectionSyntax],
  summary: 'Deletes entries that are not active.',
  example: 'L LST,PAYROLL,00042',
  run: (command) => apply(command, { kind: 'delete' }),
};

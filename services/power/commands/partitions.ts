/** The commands that start, stop and set up partitions. */

import { jobTitle } from '../../../lib/displays/job-number.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { formatSize, sizeOf } from '../../../lib/request/options.ts';
import { niceMax, type PartitionUpdate } from '../dispatch/partition-control.ts';
import { listPartitions, visibleJobs } from '../dispatch/partitions.ts';
import { messages } from '../messages.ts';
import { wrongValue } from '../queue/attributes.ts';
import type { Answer, Command, Verb } from './verb.ts';

export const partitionName = /^[A-Z][A-Z0-9]$/;
/** The niceness between one rank of PRTY and the next, where there is room for it. */
const niceStep = 3;

function takeName({ operands }: Command): string {
  const name = operands.next();
  if (name !== undefined && partitionName.test(name)) return name;
  if (name === undefined) throw new Refusal('INVALID_ARGUMENT', 'No partition is named. MAP lists them.');
  throw wrongValue(
    'a partition',
    name,
    'MAP lists them. Readers are set up in the site file, and there are no lines to start or stop',
  );
}

export async function update(command: Command, updates: PartitionUpdate[], what: string): Promise<Answer> {
  const { power, principal, requestId, operands } = command;
  const system = operands.keyword('SYSTEM');
  operands.finish();
  await power.partitions.update(
    principal,
    requestId,
    updates.map((each) => ({ ...each, system })),
  );
  return { lines: [messages.done(`${updates.map(({ name }) => name).join(',')} ${what}`)], returnCode: 0 };
}

async function setShutdown(
  { power, principal, requestId, operands }: Command,
  shutDown: boolean,
): Promise<Answer> {
  operands.finish();
  await power.partitions.setShutdown(principal, requestId, shutDown);
  if (!shutDown) return { lines: [messages.done('PARTITIONS TAKE JOBS AGAIN')], returnCode: 0 };
  const busy = (await listPartitions(power.spool)).filter(({ number }) => number !== undefined);
  return {
    lines: [messages.shuttingDown, messages.stillRunning(busy.map(({ name }) => name))],
    returnCode: 0,
  };
}

const start: Verb = {
  name: 'PSTART',
  shortForms: ['S'],
  syntax: ['PSTART partition[,classes[,output-class]][,SYSTEM=name]', 'PSTART POWER, after PEND'],
  summary: 'Has a partition take jobs, of up to four classes in the order given.',
  example: 'S F6,B6',
  async run(command) {
    const { operands } = command;
    if (operands.next(/^POWER$/)) return setShutdown(command, false);
    const name = takeName(command);
    const classes = operands.place();
    const outputClass = operands.next(/^.?$/) || undefined;
    // POWER's options for a partition have no meaning here.
    operands.inOrder(/^(MT|NPC)$/);
    return update(command, [{ name, stopped: false, classes, outputClass }], 'STARTED');
  },
};

function switching(name: string, shortForms: string[], stopped: boolean, summary: string): Verb {
  return {
    name,
    shortForms,
    syntax: [`${name} partition[,SYSTEM=name]`],
    summary,
    example: `${name} F6`,
    async run(command) {
      const partition = takeName(command);
      if (stopped) command.operands.next(/^EOJ$/);
      return update(command, [{ name: partition, stopped }], stopped ? 'TAKES NO MORE JOBS' : 'STARTED');
    },
  };
}

const end: Verb = {
  name: 'PEND',
  shortForms: [],
  syntax: ['PEND'],
  summary: 'Starts no more jobs, until PSTART POWER or a restart of the partitions. Running jobs go on.',
  example: 'PEND',
  run: (command) => setShutdown(command, true),
};

const map: Verb = {
  name: 'MAP',
  shortForms: [],
  syntax: ['MAP [partition]'],
  summary: 'Lists the partitions, with their classes, memory, priority and job.',
  example: 'MAP',
  readOnly: true,
  async run({ power, principal, operands }) {
    const only = operands.next(partitionName);
    operands.finish();
    const all = (await listPartitions(power.spool)).filter(({ name, dynamic, number }) =>
      only ? name === only : !dynamic || number,
    );
    const jobs = await visibleJobs(power.spool, principal, all);
    const row = (cells: (string | number)[]): string => cells.map((cell) => String(cell).padEnd(8)).join(' ');

    const rows = all.map(({ name, system, classes, outputClass, memoryBytes, nice, stopped, number }) => {
      const job = jobs.get(number);
      const state = stopped ? 'STOPPED' : number === undefined ? 'WAITING' : 'ACTIVE';
      return row([
        name,
        system,
        classes,
        outputClass,
        memoryBytes ? formatSize(memoryBytes) : 'ANY',
        nice,
        state,
        job ? jobTitle(job) : '',
      ]);
    });
    const heading = row(['AREA', 'SYSTEM', 'CLASSES', 'OUTPUT', 'MEMORY', 'NICE', 'STATE', 'JOB']);
    return { lines: [heading, ...rows].map(messages.partitions), returnCode: rows.length > 0 ? 0 : 4 };
  },
};

const allocate: Verb = {
  name: 'ALLOC',
  shortForms: [],
  syntax: ['ALLOC partition=size[,partition=size...][,SYSTEM=name]'],
  summary: 'Limits the memory of the steps in partitions, from their next job on. 0 is no limit.',
  example: 'ALLOC F2=512M,F3=2G',
  async run(command) {
    const updates = command.operands.keywordsLike(partitionName).map(([name, size]) => {
      const memoryBytes = /^0+[KMG]?$/.test(size) ? 0 : sizeOf(size);
      if (memoryBytes === undefined) throw wrongValue('a size', size, 'use a form such as 4096K, 512M or 2G');
      return { name, memoryBytes };
    });
    if (updates.length === 0)
      throw new Refusal('INVALID_ARGUMENT', 'No partition is named. Write, for example, ALLOC F2=512M.');
    return update(command, updates, 'ALLOCATED');
  },
};

const priority: Verb = {
  name: 'PRTY',
  shortForms: [],
  syntax: ['PRTY', 'PRTY partition,partition=partition,...[,SYSTEM=name]'],
  summary: 'Shows or sets the order of partitions for the processor, lowest first, from their next job on.',
  example: 'PRTY F5,F3=F4,BG',
  async run(command) {
    const ranks = command.operands.inOrder(/^(?!SYSTEM=)/).map((rank) => rank.split('='));
    const absent = ranks.flat().find((name) => /^(SHARE|REPLY|MSG)$/.test(name));
    if (absent)
      throw new Refusal('INVALID_ARGUMENT', `Opsframe has no PRTY ${absent}. PRTY takes partitions only.`);
    const step = Math.min(niceStep, niceMax / Math.max(ranks.length - 1, 1));
    const updates = ranks.flatMap((names, index) =>
      names.map((name) => ({ name, nice: Math.round((ranks.length - 1 - index) * step) })),
    );
    const twice = ranks.flat().find((name, index, all) => all.indexOf(name) !== index);
    if (twice)
      throw new Refusal('INVALID_ARGUMENT', `${twice.slice(0, 8)} is named twice. Name each partition once.`);
    if (updates.length > 0) return update(command, updates, 'REORDERED');

    command.operands.finish();
    const all = (await listPartitions(command.power.spool)).filter(({ dynamic }) => !dynamic);
    const levels = [...new Set(all.map(({ nice }) => nice))].sort((one, other) => other - one);
    const order = levels.map((level) =>
      [...new Set(all.filter(({ nice }) => nice === level).map(({ name }) => name))].join('='),
    );
    return { lines: [messages.partitions(`PRTY ${order.join(',')}`)], returnCode: 0 };
  },
};

export const partitionVerbs: readonly Verb[] = [
  start,
  switching('PSTOP', ['P'], true, 'Has a partition take no more jobs. The one that it runs goes on.'),
  switching('START', [], false, 'As PSTART, with the classes that the partition had.'),
  switching('BATCH', [], false, 'As START.'),
  switching('STOP', [], true, 'As PSTOP.'),
  end,
  map,
  allocate,
  priority,
];

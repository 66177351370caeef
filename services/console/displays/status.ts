/** What the partitions are doing: D S, PRTY J, ASO J and LIBLIST. A figure that was not measured is a dash. */

import type { Partition } from '../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { systemSublibrary } from '../../../lib/members/names.ts';
import { inScope } from '../../../lib/platform/auth/scope.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { durationText } from '../../../lib/rexx-host/partitions.ts';
import { table } from '../../../lib/text/table.ts';
import { type Command, done, type OwnVerb, wrongSyntax } from '../commands/verb.ts';
import { imodChain } from '../imods/library.ts';
import { currentConsole } from './log.ts';

/** The busy ones and the static ones that are started, of those that the user's profile allows. */
export async function partitionsFor({ parts, principal, token }: Command): Promise<Partition[]> {
  const { partitions } = await parts.services.power.listPartitions({}, { token });
  return partitions.filter(
    ({ name, dynamic, busy, stopped }) =>
      (busy || !(dynamic || stopped)) && inScope(principal, 'partitions', name),
  );
}

const headings = {
  id: 'ID',
  job: 'JOBNAME',
  jobTime: 'DURATION',
  phase: 'PHASE',
  phaseTime: 'DURATION',
  cpu: 'CPU SEC.',
  io: 'I/O BLOCKS',
  nice: 'NICE',
  status: 'STATUS',
};
type Column = keyof typeof headings;

async function rowOf(
  { parts, token }: Command,
  partition: Partition,
): Promise<Partial<Record<Column, string>>> {
  const { name: id, job, phase, phaseStartTime, sample, activity = 'running', busy } = partition;
  const { services, clock } = parts;
  const nice = String(partition.nice);
  if (!job) return { id, nice, status: busy ? 'active' : 'waiting for work' };

  const { steps = [] } =
    (await services.power.getJob({ number: job.number }, { token }).catch(() => undefined))?.job ?? {};
  const measured = [
    ...steps.filter(({ peakStorageBytes }) => peakStorageBytes > 0),
    ...(sample?.cpuUs === undefined ? [] : [sample]),
  ];
  const sum = (field: 'cpuUs' | 'ioBlocks'): number =>
    measured.reduce((total, each) => total + (each[field] ?? 0), 0);
  const since = (time: Date | undefined): string | undefined =>
    time && durationText(clock.now() - time.getTime());
  const usage =
    measured.length > 0 ? { cpu: (sum('cpuUs') / 1e6).toFixed(2), io: String(sum('ioBlocks')) } : {};
  return {
    id,
    nice,
    job: job.name,
    jobTime: since(job.startTime),
    phase,
    phaseTime: since(phaseStartTime),
    ...usage,
    status: activity,
  };
}

async function statistics(
  command: Command,
  columns: Column[],
  choose = (all: Partition[]): Partition[] => all,
): Promise<string[]> {
  const rows = await Promise.all(
    choose(await partitionsFor(command)).map((partition) => rowOf(command, partition)),
  );
  return table([headings, ...rows].map((row) => columns.map((column) => row[column] || '-')));
}

const byPriority = (command: Command): Promise<string[]> =>
  statistics(command, ['id', 'nice', 'job', 'jobTime', 'phase', 'phaseTime', 'cpu', 'io'], (all) =>
    all.sort((one, other) => one.nice - other.nice),
  );

const inFull = (command: Command): Promise<string[]> =>
  statistics(command, ['id', 'job', 'jobTime', 'phase', 'phaseTime', 'cpu', 'io', 'status']);

const panels: Record<string, (command: Command) => Promise<string[]>> = {
  S: (command) => statistics(command, ['id', 'job', 'phase', 'jobTime', 'cpu', 'io', 'status']),
  W: (command) =>
    statistics(command, ['id', 'job', 'cpu', 'status'], (all) => all.filter(({ busy }) => busy)),
  J: inFull,
};

const split: OwnVerb = {
  name: 'DISPLAY',
  shortForms: ['D'],
  syntax: ['D S[,S|W|J]'],
  summary: 'D S shows the console below all partitions (S), the busy ones (W), or ASO J.',
  example: 'D S,W',
  takes: /^S($|[\s,])/,
  effect: 'display',
  async run(command) {
    const [fits, letter = 'S'] = /^S(?:[\s,]+([SWJ]))?$/.exec(command.operands) ?? [];
    const panel = fits && panels[letter];
    if (!panel) throw wrongSyntax(split);
    const [top, below] = await Promise.all([panel(command), currentConsole(command)]);
    return { ...below, lines: [...top, ...below.lines] };
  },
};

const priorities: OwnVerb = {
  name: 'PRTY',
  shortForms: [],
  syntax: ['PRTY J'],
  summary: 'PRTY J shows the jobs and what they have used, highest priority first.',
  example: 'PRTY J',
  takes: /^J$/,
  effect: 'display',
  run: async (command) => done(await byPriority(command)),
};

const jobs: OwnVerb = {
  name: 'ASO',
  shortForms: [],
  syntax: ['ASO J'],
  summary: 'Shows each partition with its job, its step and what it is doing, and the running IMODs.',
  example: 'ASO J',
  effect: 'display',
  async run(command) {
    if (command.operands !== 'J') throw wrongSyntax(jobs);
    const imods = await command.parts.imods.list(command.principal);
    return done([
      ...(await inFull(command)),
      ...imods.map(({ id, name, user }) => `IMOD ${name} ${id} OF ${user}`),
    ]);
  },
};

const libraries: OwnVerb = {
  name: 'LIBLIST',
  shortForms: [],
  syntax: ['LIBLIST [partition]'],
  summary: "Shows the search chains of a partition's job, or those of the site and of IMODs.",
  example: 'LIBLIST BG',
  async run(command) {
    const { parts, operands } = command;
    const site = `EVERY JOB SEARCHES ${[...new Set([...parts.site.librarySearch, systemSublibrary])].join(',')}`;
    if (operands === '')
      return done([
        site,
        `IMODS ARE FOUND IN ${imodChain(parts).join(',')}, AND THEN AMONG THE SHIPPED ONES`,
      ]);

    const named = (await partitionsFor(command)).filter(({ name }) => name === operands);
    if (named.length === 0)
      throw new Refusal('NOT_FOUND', `No partition ${operands.slice(0, 16)} is started. MAP lists them.`);
    const chains = named.flatMap(
      ({ job, sample }) => sample?.chains.map((chain) => `${operands} ${job?.name} ${chain}`) ?? [],
    );
    return done(chains.length > 0 ? chains : [`${operands} HAS NO STEP OF YOURS TO SHOW. ${site}`]);
  },
};

export const statusVerbs: readonly OwnVerb[] = [split, priorities, jobs, libraries];

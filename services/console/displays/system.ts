/** MAP GETVIS and DEBUG: what the processes measure of themselves, and who holds what. */

import type { GetProcessResponse } from '../../../lib/contracts/gen/opsframe/process/v1/process.ts';
import { hasRight, requireRight } from '../../../lib/platform/auth/principal.ts';
import { durationText } from '../../../lib/rexx-host/partitions.ts';
import { table } from '../../../lib/text/table.ts';
import { type Command, done, type OwnVerb, wrongSyntax } from '../commands/verb.ts';
import { messages } from '../messages.ts';
import { partitionsFor } from './status.ts';

const once = { outageMsMax: 0, deadlineMs: 3000 };

const inKibibytes = (bytes: number | undefined): string => (bytes ? `${Math.ceil(bytes / 1024)}K` : '-');

async function services(
  command: Command,
  heading: string[],
  rowOf: (process: GetProcessResponse) => string[],
): Promise<string[]> {
  const { parts, token } = command;
  const answers = await Promise.all(
    [...parts.processes].map(([name, client]) => client.getProcess({}, { ...once, token }).catch(() => name)),
  );
  return [
    ...table([heading, ...answers.filter((each) => typeof each !== 'string').map(rowOf)]),
    ...answers.filter((each) => typeof each === 'string').map(messages.serviceAway),
  ];
}

const storage: OwnVerb = {
  name: 'MAP',
  shortForms: [],
  syntax: ['MAP GETVIS'],
  summary: "MAP GETVIS shows the storage of each partition's running step, and of the services.",
  example: 'MAP GETVIS',
  takes: /^GETVIS$/,
  effect: 'display',
  async run(command) {
    const rows = (await partitionsFor(command)).map(({ name, job, phase, sample, memoryBytes }) => [
      name,
      job?.name ?? '-',
      phase || '-',
      inKibibytes(sample?.storageBytes),
      inKibibytes(memoryBytes),
    ]);
    const system = hasRight(command.principal, 'OPERATOR')
      ? await services(command, ['SERVICE', 'USED', 'MOST'], (each) => [
          each.service,
          inKibibytes(each.residentBytes),
          inKibibytes(each.peakResidentBytes),
        ])
      : [];
    return done([...table([['ID', 'JOBNAME', 'PHASE', 'USED', 'LIMIT'], ...rows]), ...system]);
  },
};

async function locks({ parts, token }: Command, left: (time: Date | undefined) => string): Promise<string[]> {
  const answer = await parts.services.leases.listLeases({}, { ...once, token }).catch(() => undefined);
  if (!answer) return [messages.serviceAway('devices')];
  const rows = answer.leases.flatMap(({ description, addresses, dataSets, expireTime }) =>
    [...addresses, ...dataSets.map(({ fileId }) => fileId)].map((name) => [
      name,
      description,
      left(expireTime),
    ]),
  );
  return rows.length > 0
    ? table([['LOCK', 'HOLDER', 'LEASE'], ...rows])
    : ['NO DEVICE OR DATA SET IS LOCKED'];
}

const debug: OwnVerb = {
  name: 'DEBUG',
  shortForms: [],
  syntax: ['DEBUG'],
  summary: "Shows the services' processes, the partitions' leases, and the locks on devices and data sets.",
  example: 'DEBUG',
  effect: 'display',
  async run(command) {
    if (command.operands !== '') throw wrongSyntax(debug);
    requireRight(command.principal, 'OPERATOR', 'for DEBUG');
    const now = command.parts.clock.now();
    const left = (time: Date | undefined): string => `${Math.round((Number(time) - now) / 1000)}S`;
    const processes = await services(command, ['SERVICE', 'HOST', 'PID', 'UP', 'CPU SEC.'], (each) => [
      each.service,
      each.host,
      String(each.pid),
      durationText(now - Number(each.startTime)),
      (each.cpuUs / 1e6).toFixed(2),
    ]);
    const leases = await partitionsFor(command).then(
      (all) =>
        table([
          ['ID', 'SYSTEM', 'PROCESS', 'LEASE'],
          ...all.map((each) => [each.name, each.system, each.process, left(each.leaseExpireTime)]),
        ]),
      () => [],
    );
    return done([...processes, ...leases, ...(await locks(command, left))]);
  },
};

export const systemVerbs: readonly OwnVerb[] = [storage, debug];

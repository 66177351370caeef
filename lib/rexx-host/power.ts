/** ADDRESS POWER: its commands, and PUTQE and GETQE to put and get queue entries. */

import { pagesOf } from '../client/pages.ts';
import {
  CreateListingRequest,
  ListEntriesRequest,
  ReadOutputRequest,
  SubmitRequest,
} from '../contracts/gen/opsframe/power/v1/power.ts';
import { Outcome, Queue } from '../contracts/gen/opsframe/power/v1/queue.ts';
import { formatJobNumber } from '../displays/job-number.ts';
import { Refusal } from '../platform/refusal.ts';
import type { CommandCaller, Environment } from '../rexx/index.ts';
import { fromAsa } from '../text/asa.ts';
import { linesOf } from '../text/lines.ts';
import { activityDisplay, isActivityCommand } from './activity.ts';
import { Completions } from './completions.ts';
import { consoleEnvironment } from './console.ts';
import { listAttributesOf, withCarriageControl } from './listings.ts';
import { MemberFiles } from './members.ts';
import { type Operands, readQueueCommand } from './queue-operands.ts';
import { asUser, returnCodes, type Site, wrongCall } from './site.ts';
import { millisecondsOf } from './waiting.ts';

const putBytesMax = 3 * 1024 * 1024;
const gotBytesMax = 32 * 1024 * 1024;
const jobFailed = 12;

async function dataOf(site: Site, operands: Operands, caller: CommandCaller): Promise<Buffer> {
  const [stem, member] = [operands.get('STEM'), operands.get('MEMBER')];
  if (!stem === !member) throw wrongCall('PUTQE needs either STEM or MEMBER. Give one.');
  const members = new MemberFiles(site.services.editor, () => asUser(site, caller));
  const lines = stem && (await caller.getLines(stem, 'bytes')).map((line) => `${line}\n`);
  const data = lines ? Buffer.from(lines.join(''), 'latin1') : Buffer.from(await members.text(member ?? ''));
  if (data.length > putBytesMax) throw wrongCall(`PUTQE takes at most ${putBytesMax} bytes. Put less.`);
  return data;
}

async function putJob(
  site: Site,
  operands: Operands,
  caller: CommandCaller,
  completions: Completions,
): Promise<number> {
  const { power } = site.services;
  const give = (keyword: string, value: string | number): void => {
    const name = operands.get(keyword);
    if (name) caller.set(name, value);
  };
  const deadlineMs = operands.has('WAIT') ? millisecondsOf(operands.get('WAIT')) : 0;
  if (operands.has('MAXRC') && deadlineMs === 0)
    throw wrongCall('MAXRC needs WAIT and a number of seconds. Add them.');

  const source = { $case: 'deck', value: await dataOf(site, operands, caller) } as const;
  const { name = '', number = 0 } =
    (await power.submit(SubmitRequest.create({ source }), await asUser(site, caller))).jobs.at(-1) ?? {};
  give('JOBNAME', name);
  give('JOBNUM', formatJobNumber(number));
  if (operands.has('GENCM')) completions.expect(name, number);
  if (deadlineMs === 0) return returnCodes.done;

  const timeout = AbortSignal.timeout(deadlineMs);
  const options = {
    ...(await asUser(site, caller)),
    signal: AbortSignal.any([timeout, caller.signal]),
    deadlineMs: Number.POSITIVE_INFINITY,
  };
  const ended = await power
    .waitJob({ number }, options)
    .catch((error: unknown) => (timeout.aborted ? undefined : Promise.reject(error)));
  if (!ended?.job) return returnCodes.nothing;
  give('MAXRC', ended.job.maxReturnCode);
  return ended.job.outcome === Outcome.COMPLETED ? returnCodes.done : jobFailed;
}

async function putListing(site: Site, operands: Operands, caller: CommandCaller): Promise<number> {
  const format = operands.get('FORMAT');
  if (format !== undefined && format !== 'ASA')
    throw wrongCall(`FORMAT ${format} is not supported. Write FORMAT ASA, or leave it out for plain lines.`);
  const lines = await dataOf(site, operands, caller);
  const data = format ? fromAsa(lines, false) : lines;
  const request = CreateListingRequest.create({
    name: operands.get('JOBNAME') ?? 'REXXJOB',
    attributes: listAttributesOf(operands),
    data,
  });
  const { number } = await site.services.power.createListing(request, await asUser(site, caller));
  const variable = operands.get('JOBNUM');
  if (variable) caller.set(variable, formatJobNumber(number));
  return returnCodes.done;
}

/** Of the newest entry that fits. */
async function numberOf(
  site: Site,
  queue: Queue,
  operands: Operands,
  caller: CommandCaller,
): Promise<number> {
  const [name, given = '0'] = [operands.get('JOBNAME'), operands.get('JOBNUM')];
  if (!/^\d{1,15}$/.test(given) || (!name && Number(given) === 0))
    throw wrongCall('GETQE needs JOBNAME, or a number after JOBNUM. Give one.');

  const selection = { queue, name, number: Number(given), class: operands.get('CLASS') };
  const request = ListEntriesRequest.create({ selection, pageSize: 1000 });
  const pages = pagesOf(async (pageToken) =>
    site.services.power.listEntries({ ...request, pageToken }, await asUser(site, caller)),
  );
  let newest = 0;
  for await (const { entries } of pages) newest = Math.max(newest, ...entries.map(({ number }) => number));
  if (newest > 0) return newest;
  throw new Refusal(
    'NOT_FOUND',
    `No entry of yours in the ${Queue[queue]} queue fits. D ${Queue[queue]} lists them.`,
  );
}

async function getEntry(
  site: Site,
  queue: Queue,
  operands: Operands,
  caller: CommandCaller,
): Promise<number> {
  const { power } = site.services;
  const stem = operands.get('STEM');
  if (!stem) throw wrongCall('GETQE needs STEM and a name. Add them.');
  const number = await numberOf(site, queue, operands, caller);
  const options = await asUser(site, caller);

  const pieces: Buffer[] = [];
  let bytes = 0;
  const parts =
    queue === Queue.RDR
      ? power.readCards({ number }, options)
      : power.readOutput(ReadOutputRequest.create({ number, punch: queue === Queue.PUN }), options);
  for await (const { data } of parts) {
    bytes += data.length;
    if (bytes > gotBytesMax)
      throw wrongCall(`GETQE takes at most ${gotBytesMax} bytes. Use \`opsframe output\`.`);
    pieces.push(data);
  }
  const text = Buffer.concat(pieces).toString('latin1');
  const formatVariable = operands.get('FORMAT');
  const isPrinted = formatVariable !== undefined && queue === Queue.LST;
  if (formatVariable) caller.set(formatVariable, isPrinted ? 'ASA' : '');
  caller.setLines(stem, isPrinted ? withCarriageControl(linesOf(text)) : linesOf(text), 'bytes');
  return returnCodes.done;
}

/** A user who may not see every running job gets RC 4, so that an exec never takes a hidden job for an ended one. */
async function showActivity(site: Site, command: string, caller: CommandCaller): Promise<number> {
  // The console decides whether the user may give the command.
  const answer = await site.enter(command, caller);
  const { lines, hidesJobs } =
    answer.returnCode === 0 ? await activityDisplay(site, caller) : { lines: answer.lines, hidesJobs: false };
  if (!site.saysOnConsole || caller.captures('OUTPUT')) caller.write(lines);
  return hidesJobs ? returnCodes.nothing : answer.returnCode;
}

export function powerEnvironment(site: Site): Environment {
  const enter = consoleEnvironment(site);
  const completions = new Completions(site);
  return (command, caller) => {
    if (isActivityCommand(command) && /,PART/i.test(command)) return showActivity(site, command, caller);
    const [, partition, device = ''] =
      /^\s*PSEGMENT\s+(\w+),(\w+)(?:,IMM)?\s*$/.exec(command.toUpperCase()) ?? [];
    if (partition && site.segment?.(partition, device)) return returnCodes.done;

    const queueCommand = readQueueCommand(command);
    if (!queueCommand) return enter(command, caller);
    const { verb, queue, operands } = queueCommand;
    if (verb === 'QUERYMSG') return completions.query(operands, caller);
    if (verb === 'PUTQE')
      return queue === 'RDR'
        ? putJob(site, operands, caller, completions)
        : putListing(site, operands, caller);
    return getEntry(
      site,
      queue === 'RDR' ? Queue.RDR : queue === 'LST' ? Queue.LST : Queue.PUN,
      operands,
      caller,
    );
  };
}

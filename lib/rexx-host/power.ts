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
import { linesOf } from '../text/lines.ts';
import { consoleEnvironment } from './console.ts';
import { MemberFiles } from './members.ts';
import { asUser, returnCodes, type Site, wrongCall } from './site.ts';
import { millisecondsOf } from './waiting.ts';

type Operands = ReadonlyMap<string, string>;

const putBytesMax = 3 * 1024 * 1024;
const gotBytesMax = 32 * 1024 * 1024;
const jobFailed = 12;

const syntax = {
  'PUTQE RDR': ['STEM', 'MEMBER', 'JOBNAME', 'JOBNUM', 'WAIT', 'MAXRC'],
  'PUTQE LST': ['STEM', 'MEMBER', 'JOBNAME', 'JOBNUM', 'CLASS'],
  'GETQE RDR': ['STEM', 'JOBNAME', 'JOBNUM', 'CLASS'],
  'GETQE LST': ['STEM', 'JOBNAME', 'JOBNUM', 'CLASS'],
  'GETQE PUN': ['STEM', 'JOBNAME', 'JOBNUM', 'CLASS'],
};

function operandsOf(form: string, words: string[]): Operands {
  const known = new Map(Object.entries(syntax)).get(form);
  if (!known) throw wrongCall(`${form} is not supported. Write one of ${Object.keys(syntax).join(', ')}.`);
  const operands = new Map<string, string>();
  for (let index = 0; index < words.length; index += 2) {
    const [keyword = '', value] = words.slice(index, index + 2);
    if (!known.includes(keyword) || value === undefined)
      throw wrongCall(
        `${keyword} is no operand of ${form}, or lacks its value. It takes ${known.join(', ')}.`,
      );
    operands.set(keyword, value);
  }
  return operands;
}

async function dataOf(site: Site, operands: Operands, caller: CommandCaller): Promise<Buffer> {
  const [stem, member] = [operands.get('STEM'), operands.get('MEMBER')];
  if (!stem === !member) throw wrongCall('PUTQE needs either STEM or MEMBER. Give one.');
  const members = new MemberFiles(site.services.editor, () => asUser(site, caller));
  const lines = stem && caller.getLines(stem, 'bytes').map((line) => `${line}\n`);
  const data = lines ? Buffer.from(lines.join(''), 'latin1') : Buffer.from(await members.text(member ?? ''));
  if (data.length > putBytesMax) throw wrongCall(`PUTQE takes at most ${putBytesMax} bytes. Put less.`);
  return data;
}

async function putJob(site: Site, operands: Operands, caller: CommandCaller): Promise<number> {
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
  const data = await dataOf(site, operands, caller);
  const request = CreateListingRequest.create({
    name: operands.get('JOBNAME') ?? 'REXXJOB',
    attributes: { class: operands.get('CLASS') },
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
  caller.setLines(stem, linesOf(text), 'bytes');
  return returnCodes.done;
}

export function powerEnvironment(site: Site): Environment {
  const enter = consoleEnvironment(site);
  return (command, caller) => {
    const [verb = '', queue = '', ...words] = command.trim().toUpperCase().split(/\s+/);
    if (verb !== 'PUTQE' && verb !== 'GETQE') return enter(command, caller);

    const operands = operandsOf(`${verb} ${queue}`, words);
    if (verb === 'PUTQE') return (queue === 'RDR' ? putJob : putListing)(site, operands, caller);
    return getEntry(
      site,
      queue === 'RDR' ? Queue.RDR : queue === 'LST' ? Queue.LST : Queue.PUN,
      operands,
      caller,
    );
  };
}

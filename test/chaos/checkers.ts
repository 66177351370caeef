// Each checker judges one invariant from what clients were told and from what jobs did, and lists its breaches.

import { existsSync, readFileSync } from 'node:fs';
import { openDataSet } from '../../lib/client/data-sets.ts';
import { allRevisions, memberBytes, whole } from '../../lib/client/library-calls.ts';
import { allOf } from '../../lib/client/pages.ts';
import { SearchRequest } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { MessageKind } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { QueueEventType } from '../../lib/contracts/gen/opsframe/power/v1/events.ts';
import { ListJobsRequest } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Disposition, JobState, Outcome, Queue } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { RunResult } from '../../lib/contracts/gen/opsframe/scheduler/v1/request.ts';
import { until } from '../harness/index.ts';
import type { LocalSite } from '../kubernetes/local-site.ts';
import { lineMode } from '../scheduler/line-mode.ts';
import { insisting, type Load } from './load.ts';

const settleMsMax = 90_000;

async function jobsOf({ admin }: LocalSite, { tag }: Load) {
  const all = [];
  let pageToken = '';
  do {
    const page = await insisting((options) =>
      admin.power.listJobs(ListJobsRequest.create({ name: `${tag}*`, pageSize: 1000, pageToken }), options),
    );
    all.push(...page.jobs);
    pageToken = page.nextPageToken;
  } while (pageToken);
  return all;
}

async function logged({ admin }: LocalSite, text: string) {
  const all = [];
  let fromSequence = 0;
  do {
    const page = await insisting((options) =>
      admin.canzlog.search(SearchRequest.create({ filter: { text }, pageSize: 1000, fromSequence }), {
        ...options,
        deadlineMs: 15_000,
      }),
    );
    all.push(...page.records.map(({ message, gap }) => message ?? { lines: [`gap ${JSON.stringify(gap)}`] }));
    fromSequence = page.nextSequence;
  } while (fromSequence);
  // A cluster of NATS before 2.11 stores a publisher's repeat, under the same id.
  return [...new Map(all.map((message) => [message.id ?? message, message])).values()];
}

const ledgerOf = ({ ledger }: Load) =>
  existsSync(ledger) ? readFileSync(ledger, 'utf8').trim().split('\n') : [];
const countOf = (list, fits) => list.filter(fits).length;

/** For what follows by itself some time after the faults end. */
async function eventually(check: () => Promise<string[]>): Promise<string[]> {
  let breaches = ['it could not be checked'];
  const holds = async () => {
    breaches = await check();
    return breaches.length === 0;
  };
  await until(holds, 'it', settleMsMax, 1000).catch(({ cause }) => cause && breaches.push(String(cause)));
  return breaches;
}

export const checkers = {
  'each slot submits exactly one job': (site, load) =>
    eventually(async () => {
      const breaches = [];
      const jobs = await jobsOf(site, load);
      for (const { name, slots } of load.told.requests) {
        const runs = (await lineMode(site.admin).history(name)).filter(
          ({ result }) => result !== RunResult.SKIPPED,
        );
        const numbers = jobs.filter((job) => job.name === name).map(({ number }) => number);
        if (
          runs.length !== slots ||
          String(runs.map(({ jobNumber }) => jobNumber).sort()) !== String(numbers.sort())
        )
          breaches.push(`${name} has the runs ${JSON.stringify(runs)} and the jobs ${numbers}`);
      }
      return breaches;
    }),

  'each attempt of a flow submits exactly one job, and every run ends well': (site, load) =>
    eventually(async () => {
      const breaches = [];
      const { runs } = await load.flows.call('listRuns', { flow: 'chaos', pageSize: 1000 });
      if (runs.length !== load.told.runs.length)
        breaches.push(`${runs.length} runs for ${load.told.runs.length} calls`);
      for (const { id } of load.told.runs) {
        const { state, reason, tasks } = await load.flows.show(id);
        // A job that was interrupted before it began is queued again, and then counts as two attempts.
        const known = [
          ...new Set(
            Object.values(tasks).flatMap((task) => [task, ...task.earlierAttempts].map(({ job }) => job)),
          ),
        ];
        const conditions = { labels: { run: String(id) } };
        const jobs = await allOf(
          (pageToken) =>
            site.admin.power.listJobs(ListJobsRequest.create({ conditions, pageSize: 1000, pageToken })),
          (page) => page.jobs,
        );
        const submitted = jobs.map(({ number }) => number);
        if (state !== 'SUCCEEDED' || String(known.sort()) !== String(submitted.sort()))
          breaches.push(
            `run ${id} is ${state} (${reason}) with the attempts ${known} and the jobs ${submitted}`,
          );
      }
      return breaches;
    }),

  async "a task sees only its own run's results, and a pool's limit holds"(_site, load) {
    const notes = ledgerOf(load).filter((line) => line.startsWith('flow '));
    const breaches = notes.filter((line) => {
      const [, word, id, task, , date, seen = ''] = line.split(' ');
      const expected = { first: '', last: JSON.stringify([id, id]) }[task] ?? id;
      return (
        word !== 'ran' ||
        seen !== expected ||
        date !== load.told.runs.find((run) => String(run.id) === id)?.date
      );
    });
    return notes.length >= 4 * load.told.runs.length
      ? breaches
      : [...breaches, `only ${notes.length} tasks ran`];
  },

  'no job is left waiting or running': (site, load) =>
    eventually(async () =>
      (await jobsOf(site, load))
        .filter(({ state }) => state !== JobState.ENDED)
        .map((job) => JSON.stringify(job)),
    ),

  async 'a confirmed job is stored once, and a repeat gets the first answer'(site, load) {
    const jobs = await jobsOf(site, load);
    const breaches = [];
    for (const { name, number, request } of load.told.jobs) {
      const stored = jobs.filter((job) => job.name === name).map((job) => job.number);
      const again = await insisting((options) => site.admin.power.submit(request, options));
      if (String(stored) !== String(number) || again.jobs[0].number !== number)
        breaches.push(`${name} was ${number}, is ${stored}, and repeats as ${again.jobs[0].number}`);
    }
    return breaches;
  },

  async 'no job runs twice unasked, and no two of its runs overlap'(_site, load) {
    const ledger = ledgerOf(load);
    const breaches = ledger
      .filter((line, index) => ledger.indexOf(line) !== index)
      .map((line) => `twice: ${line}`);
    for (const { name, restarts } of load.told.jobs) {
      const lines = ledger.filter((line) => line.startsWith(`${name} `));
      const runs = lines.map((line) => Number(line.split(' ')[2]));
      if (runs.some((run, index) => run < runs[index - 1] || (!restarts && run > 1)))
        breaches.push(lines.join());
    }
    return breaches;
  },

  async 'a job completed with its whole output, or waits in disposition X and the console says so'(
    site,
    load,
  ) {
    const [jobs, ledger] = [await jobsOf(site, load), ledgerOf(load)];
    const notices = (await logged(site, 'OFP01A')).map(({ jobNumber }) => jobNumber);
    const breaches = [];
    for (const { name, number, text } of load.told.jobs) {
      const job = jobs.find((each) => each.number === number);
      const isGood =
        job?.outcome === Outcome.COMPLETED
          ? job.maxReturnCode === 0 &&
            ledger.includes(`${name} end ${job.run}`) &&
            String(await insisting(() => site.admin.output(number)))
              .replaceAll('\f', '')
              .includes(text)
          : job?.outcome === Outcome.INTERRUPTED &&
            job.disposition === Disposition.INTERRUPTED &&
            notices.includes(number);
      if (!isGood) breaches.push(`${name}: ${JSON.stringify(job)}`);
    }
    return breaches;
  },

  async 'each job has its events, in order and once'(site, load) {
    const wanted = new Map((await jobsOf(site, load)).map((job) => [job.number, job.run]));
    const seen = new Map();
    const lacking = () =>
      [...wanted].filter(
        ([number, runs]) => countOf(seen.get(number) ?? [], (type) => type === 'ENDED') < runs,
      );
    try {
      for await (const { event } of site.admin.power.watch(
        { afterSequence: 0, number: 0 },
        { signal: AbortSignal.timeout(30_000) },
      )) {
        const { number, queue } = event.entry;
        if (queue === Queue.RDR) seen.set(number, [...(seen.get(number) ?? []), QueueEventType[event.type]]);
        if (lacking().length === 0) break;
      }
    } catch {
      // Whatever has not come is a breach.
    }
    const story = /^(QUEUED STARTED (STEP_ENDED )?ENDED ?)+(DELETED)?$/;
    return [...wanted.keys()]
      .filter((number) => !story.test(seen.get(number)?.join(' ')))
      .map((number) => `${number}: ${seen.get(number)}`);
  },

  async 'each confirmed edit is one revision'(_site, { told, editor }) {
    const breaches = [];
    for (const [index, { member, text }] of told.revisions.entries())
      if (
        member.revision !== index + 1 ||
        String(await insisting(() => whole(() => memberBytes(editor, member)))) !== text
      )
        breaches.push(`edit ${index + 1} is revision ${member.revision}`);
    const stored = await insisting((options) => allRevisions(editor, told.revisions[0].member.name, options));
    return stored.length === told.revisions.length ? breaches : [...breaches, `${stored.length} revisions`];
  },

  async 'each confirmed data set reads back'(_site, { told, disks }) {
    const breaches = [];
    const read = async (fileId) => {
      const { data } = await openDataSet(disks, { fileId, volume: '' });
      return String(await whole(() => data));
    };
    for (const { fileId, text } of told.dataSets)
      if ((await insisting(() => read(fileId)).catch(String)) !== text) breaches.push(fileId);
    return breaches;
  },

  'each confirmed message is logged under one id, and its action takes effect once': (site, load) =>
    eventually(async () => {
      const [alarms, echoes] = [
        await logged(site, `ALARM ${load.tag}`),
        await logged(site, `HEARD ${load.tag}`),
      ];
      return load.told.lines.flatMap((word) => {
        const counts = [
          countOf(alarms, ({ lines }) => lines[0].startsWith(`ALARM ${word} `)),
          countOf(
            echoes,
            ({ lines, kind }) => kind === MessageKind.MESSAGE && lines[0].endsWith(`HEARD ${word}`),
          ),
        ];
        return counts.every((count) => count === 1) ? [] : `${word}: ${counts}`;
      });
    }),

  async 'no secret is in the log or in the output of a process'(site) {
    const inLogs = site.pods.filter(
      ({ log }) => log.includes('unspoken') || log.includes(site.adminPassword),
    );
    return [
      ...(await logged(site, 'unspoken')).map(({ lines }) => lines[0]),
      ...inLogs.map(({ name }) => name),
    ];
  },

  async 'no client got an answer that an outage does not explain, and no service crashed'(site, load) {
    const services = site.lasting.filter(({ labels }) => labels['app.kubernetes.io/component']);
    return [
      ...load.surprises,
      ...services.flatMap(({ name, crashes }) => crashes.map((crash) => `${name} ${crash}`)),
      ...site.network.denied,
    ];
  },
};

/** The breaches of each invariant that has any, and a count of the work. */
export async function judge(site: LocalSite, load: Load) {
  const breaches = {};
  for (const [invariant, check] of Object.entries(checkers)) {
    const found = await check(site, load).catch((error) => [`it could not be checked: ${error.stack}`]);
    if (found.length > 0) breaches[invariant] = found.slice(0, 5);
  }
  const jobs = await jobsOf(site, load);
  const counts = Object.fromEntries(Object.entries(load.told).map(([what, list]) => [what, list.length]));
  return {
    breaches,
    counts: {
      ...counts,
      interrupted: jobs
        .filter(({ outcome, run }) => outcome !== Outcome.COMPLETED || run > 1)
        .map(({ name, reason }) => `${name} ${reason}`),
    },
  };
}

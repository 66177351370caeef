import { pagesOf } from '../../lib/client/pages.ts';
import { WaitCause } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { type Job, JobState, Outcome } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { pageSizeMax } from '../../lib/contracts/limits.ts';
import { formatJobNumber } from '../../lib/displays/job-number.ts';
import {
  type JsonOption,
  localTime,
  outliveReader,
  printJson,
  printJsonList,
  printLines,
  printTable,
  progress,
} from '../../lib/terminal/output.ts';
import { retryOverRestart } from '../client/session.ts';
import { explaining, openSpool, type Power, waitForEnd } from '../jobs/spool.ts';
import { ending, jobJson, statusFor } from '../jobs/view.ts';
import { instant, jobNumber, member, pairs, wholeNumber } from '../values.ts';

interface JobsOptions extends JsonOption {
  name?: string;
  owner?: string;
  state?: string;
  since?: string;
  label?: string[];
  limit?: string;
}

const shownByDefault = 100;
const heading = ['NUMBER', 'NAME', 'OWNER', 'CLASS', 'PRI', 'STATE', 'RC', 'PARTITION', 'SUBMITTED'];

export async function jobs(options: JobsOptions): Promise<void> {
  const given = options.limit === undefined ? undefined : wholeNumber(options.limit, '--limit');
  if (options.json)
    return printJsonList('jobs', matching(options, given ?? Number.POSITIVE_INFINITY), jobJson);

  const found: Job[] = [];
  for await (const page of matching(options, given ?? shownByDefault + 1)) found.push(...page);
  const shown = found.slice(0, given ?? shownByDefault);
  const hasTitles = shown.some(({ title }) => title);
  await printTable(
    hasTitles ? [...heading, 'TITLE'] : heading,
    shown.map((job) => (hasTitles ? [...row(job), job.title ?? ''] : row(job))),
  );
  if (given === undefined && found.length > shownByDefault) {
    progress(`These are the newest ${shownByDefault}. For more, give --limit.`);
  }
}

export async function wait(text: string, options: JsonOption): Promise<number> {
  const { power, number } = await openJob(text);
  const job = await explaining(power, number, () => waitForEnd(power, number));
  outliveReader();
  await (options.json ? printJson(jobJson(job)) : printLines([ending(job)]));
  return statusFor(job);
}

export async function why(text: string, options: JsonOption): Promise<void> {
  const number = jobNumber(text);
  const { job, cause, explanation } = await (await openSpool()).explainJob({ number }, retryOverRestart);
  if (!options.json) return printLines(explanation.split('\n'));

  const name = cause === WaitCause.UNSPECIFIED ? null : WaitCause[cause];
  await printJson({ job: job && jobJson(job), cause: name, explanation });
}

/** Asks for the job first, so that a wrong number or address fails at once and is not waited for. */
export async function openJob(text: string): Promise<{ power: Power; number: number }> {
  const number = jobNumber(text);
  const power = await openSpool();
  await power.getJob({ number }, retryOverRestart);
  return { power, number };
}

async function* matching(options: JobsOptions, limit: number): AsyncGenerator<Job[]> {
  const { state, since, label = [] } = options;
  const failed = state?.trim().toUpperCase() === 'FAILED';
  const labels = pairs(
    label.map((text) => (text.includes('=') ? text : `${text}=`)),
    '--label',
    'KEY=VALUE or KEY',
  );
  const sinceTime = since === undefined ? undefined : instant(since, '--since', 'past');
  const filter = {
    conditions: { failed, sinceTime, labels: Object.fromEntries(labels) },
    name: options.name?.toUpperCase() ?? '',
    owner: options.owner?.toUpperCase() ?? '',
    state:
      state === undefined || failed
        ? JobState.UNSPECIFIED
        : member({ ...JobState, FAILED: JobState.ENDED }, state, 'state'),
  };
  const power = await openSpool();

  const pageSize = Math.min(limit, pageSizeMax);
  let left = limit;
  for await (const page of pagesOf((pageToken) =>
    power.listJobs({ ...filter, pageSize, pageToken }, retryOverRestart),
  )) {
    yield page.jobs.slice(0, left);
    left -= page.jobs.length;
    if (left <= 0) return;
  }
}

function row(job: Job): string[] {
  const ended = job.state === JobState.ENDED;
  const completed = ended && job.outcome === Outcome.COMPLETED;
  return [
    formatJobNumber(job.number),
    job.name,
    job.owner,
    job.class,
    String(job.priority),
    `${ended && !completed ? Outcome[job.outcome] : JobState[job.state]}${ended && job.disposition ? ',HELD' : ''}`,
    completed && job.run > 0 ? String(job.maxReturnCode) : '',
    job.partition,
    localTime(job.submitTime),
  ];
}

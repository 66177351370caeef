// The commands for pools, and for pausing the whole site.
import { allOf } from '../../lib/client/pages.ts';
import { AdmissionServiceService, type Pool } from '../../lib/contracts/gen/opsframe/power/v1/admission.ts';
import type { Job } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { formatJobNumber } from '../../lib/displays/job-number.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import { type JsonOption, localTime, printJson, printTable, progress } from '../../lib/terminal/output.ts';
import { counted } from '../../lib/text/counted.ts';
import { openSession, retryOverRestart } from '../client/session.ts';
import { jobJson } from '../jobs/view.ts';
import { instant, wholeNumber } from '../values.ts';

const shownJobsMax = 5;

async function openAdmission(): Promise<Client<typeof AdmissionServiceService>> {
  return (await openSession()).connect(AdmissionServiceService, 'power');
}

const poolJson = (pool: Pool): object => ({
  ...pool,
  holders: pool.holders.map(jobJson),
  waiting: pool.waiting.map(jobJson),
});

function jobsText(count: number, jobs: Job[]): string {
  const numbers = jobs.slice(0, shownJobsMax).map(({ number }) => formatJobNumber(number));
  return numbers.length === 0
    ? String(count)
    : `${count} (${numbers.join(',')}${count > numbers.length ? ',...' : ''})`;
}

export async function setPool(name: string, places: string, options: JsonOption): Promise<void> {
  const limit = wholeNumber(places, "a pool's number of places", 0, 10_000);
  const { pool } = await (await openAdmission()).setPool({ requestId: '', name, limit }, retryOverRestart);
  progress(`Pool ${name} has ${counted(limit, 'place')}.`);
  if (options.json && pool) await printJson(poolJson(pool));
}

export async function listPools(options: JsonOption): Promise<void> {
  const client = await openAdmission();
  const pools = await allOf(
    (pageToken) => client.listPools({ pageSize: 0, pageToken }, retryOverRestart),
    (page) => page.pools,
  );
  if (options.json) return printJson({ pools: pools.map(poolJson) });
  await printTable(
    ['POOL', 'PLACES', 'OWNER', 'RUNNING', 'WAITING'],
    pools.map((pool) => [
      pool.name,
      String(pool.limit),
      pool.owner,
      jobsText(pool.holderCount, pool.holders),
      jobsText(pool.waitingCount, pool.waiting),
    ]),
  );
}

export async function removePool(name: string, options: JsonOption): Promise<void> {
  await (await openAdmission()).deletePool({ requestId: '', name }, retryOverRestart);
  progress(`Pool ${name} is deleted.`);
  if (options.json) await printJson({ name });
}

export async function pause(options: JsonOption & { until?: string }): Promise<void> {
  const untilTime = options.until === undefined ? undefined : instant(options.until, '--until', 'future');
  const answer = await (await openAdmission()).pause({ requestId: '', untilTime }, retryOverRestart);
  progress(
    `No job starts until ${untilTime ? localTime(untilTime) : '`opsframe resume`'}. Running jobs go on.`,
  );
  if (options.json) await printJson({ ...answer });
}

export async function resume(options: JsonOption): Promise<void> {
  const { wasPaused } = await (await openAdmission()).resume({ requestId: '' }, retryOverRestart);
  progress(wasPaused ? 'Jobs start again.' : 'The site was not paused.');
  if (options.json) await printJson({ wasPaused });
}

import { formatInstant } from '../../../lib/calendar/index.ts';
import { formatJobNumber, jobTitle } from '../../../lib/displays/job-number.ts';
import { listPartitions } from '../dispatch/partitions.ts';
import { type EntryRecord, type JobRecord, queueOf } from '../store/records.ts';
import { nodeFault } from '../transfer/nodes.ts';
import type { Spool } from './spool.ts';

export interface Explanation {
  readonly cause?:
    | 'HELD'
    | 'INTERRUPTED'
    | 'NO_PARTITION'
    | 'PARTITIONS_BUSY'
    | 'OPERATOR_REPLY'
    | 'NOT_DUE'
    | 'TRANSMISSION'
    | 'POOL_FULL'
    | 'SITE_PAUSED';
  readonly text: string;
}

function operands(job: JobRecord, queue = 'RDR'): string {
  return `${queue},${job.name},${formatJobNumber(job.number)}`;
}

function whileRunning(job: JobRecord): Explanation {
  const { activity, cancel } = job.lease ?? {};
  const running = `${jobTitle(job)} is running in ${job.partition} on ${job.system}.`;
  if (cancel && !cancel.sequence)
    return { text: `${running} ${cancel.actor} has cancelled it, and its partition has yet to answer.` };
  if (activity?.replyId === undefined)
    return { text: activity ? `${running} It is ${activity.text}.` : running };

  const choices = /PAUSE|correct|go on/.test(activity.text)
    ? `' to go on, or '${activity.replyId} CANCEL`
    : ' ANSWER';
  const remedy = `Reply with: opsframe cmd '${activity.replyId}${choices}'.`;
  return { cause: 'OPERATOR_REPLY', text: `${running} It is ${activity.text}. ${remedy}` };
}

function ending(job: JobRecord): string {
  if (job.outcome === 'TRANSMITTED') return `${jobTitle(job)} was transmitted: ${job.reason}.`;
  if (job.run === 0 && job.outcome !== 'CANCELLED')
    return `${jobTitle(job)} is a listing, with no job to run.`;
  if (job.outcome === 'COMPLETED') return `${jobTitle(job)} ended with return code ${job.maxReturnCode}.`;
  const verb = job.outcome === 'ABENDED' ? 'abended' : `was ${job.outcome?.toLowerCase()}`;
  return `${jobTitle(job)} ${verb}${job.reason ? `: ${job.reason.replace(/\.$/, '')}` : ''}.`;
}

function whileHeld(job: JobRecord, entry: EntryRecord): Explanation {
  const release = `opsframe cmd 'R ${operands(job, queueOf(entry))}'`;
  if (entry.disposition === 'X') {
    const remedy = `Check its output, then run it again with ${release}, or drop it with 'L ${operands(job)}'.`;
    return { cause: 'INTERRUPTED', text: `${ending(job)} It waits in disposition X. ${remedy}` };
  }
  const opening = job.state === 'ENDED' ? `${ending(job)} It` : jobTitle(job);
  return {
    cause: 'HELD',
    text: `${opening} is held in disposition ${entry.disposition}. Release it with: ${release}`,
  };
}

async function whileHeldBack(
  { store, clock, site }: Spool,
  job: JobRecord,
): Promise<Explanation | undefined> {
  const pause = await store.pause(clock.now());
  if (pause) {
    const until = pause.untilAt === undefined ? '' : ` until ${formatInstant(pause.untilAt, site.zone)}`;
    const text = `${jobTitle(job)} waits, since ${pause.actor} has paused the site${until}. An operator ends that with: opsframe resume`;
    return { cause: 'SITE_PAUSED', text };
  }

  const pool = job.pool === undefined ? null : await store.scripts.readPool({ name: job.pool, countMax: 5 });
  if (!pool || pool.holderCount < pool.limit) return undefined;
  const holders =
    pool.holders.length > 0 ? `, by ${pool.holders.map(formatJobNumber).sort().join(', ')}` : '';
  return {
    cause: 'POOL_FULL',
    text: `${jobTitle(job)} waits for pool ${job.pool}: ${pool.holderCount} of its ${pool.limit} places are taken${holders}. To give it more: opsframe pool set ${job.pool} ${pool.holderCount + 1}`,
  };
}

async function whileQueued(spool: Spool, job: JobRecord, entry: EntryRecord): Promise<Explanation> {
  const { store } = spool;
  const { requiredSystem } = entry;
  const attached = await listPartitions(spool);
  const partitions = attached.filter(({ system }) => system === (requiredSystem ?? system));
  const ofClass = partitions.filter(({ classes }) => classes.includes(entry.class));
  const serving = ofClass.filter(({ stopped }) => !stopped);
  const waits = `${jobTitle(job)} waits in class ${entry.class}${requiredSystem ? ` on system ${requiredSystem}` : ''}`;

  if (partitions.length === 0 && attached.length > 0) {
    const systems = [...new Set(attached.map(({ system }) => system))].join(', ');
    const remedy = `Start a partition there, or submit the job again for one of: ${systems}.`;
    return { cause: 'NO_PARTITION', text: `${waits}, which has no partition attached. ${remedy}` };
  }

  const [stopped] = ofClass;
  if (serving.length === 0 && stopped) {
    const start = stopped.shutDown ? 'PSTART POWER' : `PSTART ${stopped.name}`;
    const cause = stopped.shutDown ? 'the spool is shut down by PEND' : 'its partitions are stopped';
    return { cause: 'NO_PARTITION', text: `${waits}, and ${cause}. Go on with: opsframe cmd '${start}'` };
  }
  if (serving.length === 0) {
    const served = [
      ...new Set(partitions.flatMap(({ classes, stopped }) => (stopped ? [] : [...classes]))),
    ].sort();
    const remedy =
      served.length === 0
        ? 'No partition is attached and started: check `opsframe status` and D A.'
        : `The classes served are ${served.join(', ')}. Move it with: opsframe cmd 'A ${operands(job)},CLASS=${served.at(-1)}'`;
    return { cause: 'NO_PARTITION', text: `${waits}, which no partition serves. ${remedy}` };
  }

  if (job.needsSpec && !serving.some(({ knowsSpecs }) => knowsSpecs))
    return {
      cause: 'NO_PARTITION',
      text: `${waits}, whose partitions are of a release that cannot apply its settings. Upgrade them.`,
    };

  const ahead = await store.countAhead(entry);
  const place = ahead ? `behind ${ahead} other ${ahead === 1 ? 'job' : 'jobs'}` : 'first in line';
  const states = serving.map(
    ({ name, number }) => `${name} (${number === undefined ? 'not asking for work' : 'busy'})`,
  );
  return {
    cause: 'PARTITIONS_BUSY',
    text: `${waits}, ${place}. The class is served by ${states.join(', ')}.`,
  };
}

/** Why a job is not running, with the remedy; or what it is doing. */
export async function explain(spool: Spool, job: JobRecord): Promise<Explanation> {
  if (job.state === 'RUNNING') return whileRunning(job);

  const entry = await spool.store.entry({ queue: 'RDR', number: job.number, segment: 0 });
  if (!entry) return { text: job.outcome ? ending(job) : `${jobTitle(job)} has just left the reader queue.` };
  if (entry.disposition !== 'D' && entry.disposition !== 'K') return whileHeld(job, entry);
  if (entry.node !== undefined) {
    const fault = await nodeFault(spool, entry.node);
    return {
      cause: 'TRANSMISSION',
      text: `${jobTitle(job)} is in the transmit queue for node ${entry.node}.${fault ? ` ${fault}` : ''}`,
    };
  }
  if (entry.dueAt === undefined) return (await whileHeldBack(spool, job)) ?? whileQueued(spool, job, entry);

  const time = entry.dueAt > 0 ? formatInstant(entry.dueAt, spool.site.zone) : 'its next DUETIME';
  const remedy = `To run it now and drop its times: opsframe cmd 'A ${operands(job)},DUETIME=NULL'`;
  return {
    cause: 'NOT_DUE',
    text: `${job.outcome ? `${ending(job)} It` : jobTitle(job)} waits for ${time}. ${remedy}`,
  };
}

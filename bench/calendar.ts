/** Next runs of one weekday schedule in a zone with clock changes, beside cron-parser. */
import { CronExpressionParser } from 'cron-parser';
import { defaultCalendars, nextRun, planSchedule, type Schedule } from '../lib/calendar/index.ts';
import { median, perSecond, type Row } from './measure.ts';

const zone = 'America/New_York';
const cron = '0 9 * * 1-5';
const start = Date.UTC(2027, 0, 1);
/** Ten years of weekdays. */
const runCount = 2600;
const rounds = 7;
const ratioMin = 10;

function ownRuns(schedule: Schedule): number[] {
  const calendars = defaultCalendars(zone);
  const plan = planSchedule(schedule, start, calendars);
  let run = start;
  return Array.from({ length: runCount }, () => {
    run = nextRun(plan, run, calendars) ?? Number.NaN;
    return run;
  });
}

function peerRuns(): number[] {
  const expression = CronExpressionParser.parse(cron, { currentDate: start, tz: zone });
  return Array.from({ length: runCount }, () => expression.next().getTime());
}

/** The median round. Zone offsets are known after the first, as in a running scheduler. */
function runsPerSecond(compute: () => number[]): number {
  const rates = Array.from({ length: rounds }, () => {
    const began = performance.now();
    return (compute().length * 1000) / (performance.now() - began);
  });
  return median(rates);
}

export async function calendar(): Promise<Row[]> {
  const forms: Record<string, Schedule> = {
    'AT 9 ON MON-FRI AGAIN WEEKLY': {
      at: 9 * 3600,
      on: [1, 2, 3, 4, 5],
      again: { unit: 'WEEKLY', count: 1 },
    },
    [`CRON '${cron}'`]: { cron },
  };
  const expected = peerRuns().join();
  const peer = runsPerSecond(peerRuns);

  return Object.entries(forms).map(([name, schedule]) => {
    const own = runsPerSecond(() => ownRuns(schedule));
    if (ownRuns(schedule).join() !== expected)
      throw new Error(`${name} and cron-parser disagree on the runs.`);
    return {
      measure: `next runs of ${name}`,
      opsframe: perSecond(own),
      peer: `cron-parser ${perSecond(peer)}`,
      ratio: own / peer,
      target: `${ratioMin} times the peer`,
      met: own / peer >= ratioMin,
    };
  });
}

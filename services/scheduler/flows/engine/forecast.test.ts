// Nights are played through the engine with a spool of two partitions, and the forecast is held against their real ends.
import { expect, test } from 'vitest';
import { flowOf } from '../../../../lib/flow/flow.ts';
import { advance, apply } from './advance.ts';
import { createRun } from './creation.ts';
import { project, tasksWithoutHistory } from './forecast.ts';

const minuteMs = 60_000;
const usualMinutes = { extract: 20, load: 15, index: 10, audit: 5, report: 30 };
const flow = flowOf({
  flow: 'close',
  tasks: {
    extract: { run: 'true' },
    load: { run: 'true', after: ['extract'], each: ['north', 'south', 'west', 'east'], pool: 'warehouse' },
    audit: { run: 'true', after: ['extract'] },
    index: { run: 'true', after: ['load'] },
    report: { run: 'true', after: ['index', 'audit'] },
  },
});
const capacityOf = (places) => ({
  partitionsFor: () => ({ group: 'all', count: 2 }),
  placesIn: () => places,
});

let seed = 1;
/** From 0.85 to 1.15. */
function wobble() {
  seed = (seed * 48_271) % 2_147_483_647;
  return 0.85 + (0.3 * seed) / 2_147_483_647;
}

const newRun = () =>
  createRun(flow, { id: 1, owner: 'ANNA', digest: '', zone: 'UTC', slotAt: 0, trigger: 'SCHEDULE' }, 0);

/** `look` is called at each minute. Gives the ended run. */
function playNight(places, minutes = usualMinutes, look = (_run, _now) => undefined) {
  const run = newRun();
  const jobs = [];
  const tell = (fact, now) => {
    apply(run, fact, now);
    advance(run, now);
  };
  tell({ kind: 'admitted' }, 0);
  for (let now = 0; run.isUnderWay; now += minuteMs / 4) {
    const tellOf = (job, state) => {
      job.state = state;
      tell(
        {
          kind: 'job',
          key: job.key,
          news: {
            number: job.number,
            run: 1,
            state,
            outcome: 'COMPLETED',
            startedAt: job.startedAt,
            endedAt: now,
          },
        },
        now,
      );
    };
    for (const job of jobs) if (job.state === 'running' && job.endsAt <= now) tellOf(job, 'ended');
    for (const key of [...run.inPhase.submitting])
      tell(
        { kind: 'queued', key, job: jobs.push({ key, number: jobs.length + 1, task: run.task(key) }) },
        now,
      );
    for (const job of jobs.filter(({ state }) => !state)) {
      const running = jobs.filter(({ state }) => state === 'running');
      if (
        running.length >= 2 ||
        (job.task.spec.pool && running.filter(({ task }) => task.spec.pool).length >= places)
      )
        continue;
      tellOf(
        Object.assign(job, { startedAt: now, endsAt: now + minutes[job.task.name] * minuteMs * wobble() }),
        'running',
      );
    }
    if (now % minuteMs === 0 && run.isUnderWay) look(run, now);
  }
  return run;
}

const history = Array.from({ length: 20 }, () => playNight(1).changes.measures);
const endOf = (run, outlook, now = 0, places = 1) =>
  project(run, history, capacityOf(places), now, outlook).endAt;

test.each([1, 2])(
  'with %i places in the pool, the forecast is 5% off on average, and nine nights in ten end before its pessimistic end',
  (places) => {
    const [expected, pessimistic] = ['expected', 'pessimistic'].map((outlook) =>
      endOf(newRun(), outlook, 0, places),
    );
    const ends = Array.from({ length: 30 }, () => playNight(places).head.endedAt);
    const errors = ends.map((end) => Math.abs(end - expected) / expected);
    expect(errors.reduce((sum, error) => sum + error) / errors.length).toBeLessThan(0.05);
    expect(Math.max(...errors)).toBeLessThan(0.15);
    expect(ends.filter((end) => end > pessimistic).length).toBeLessThanOrEqual(3);
  },
);

test('the critical path follows the pool and not the short branch, before the run and after it', () => {
  for (const run of [newRun(), playNight(1)])
    expect(project(run, history, capacityOf(1), 0, 'expected').criticalPath).toEqual([
      'extract',
      'load',
      'index',
      'report',
    ]);
});

test('a slow first task shows as a missed deadline over an hour before it', () => {
  const deadline = 140 * minuteMs;
  const warnings = [];
  const watch = (run, now) => endOf(run, 'expected', now) > deadline && warnings.push(now);
  playNight(1, usualMinutes, watch);
  expect(warnings).toEqual([]);

  expect(playNight(1, { ...usualMinutes, extract: 70 }, watch).head.endedAt).toBeGreaterThan(deadline);
  expect(warnings[0]).toBeLessThan(deadline - 90 * minuteMs);
});

test('the tasks that have never run are named', () => {
  expect(
    tasksWithoutHistory(
      newRun(),
      history.map(({ audit: _audit, ...others }) => others),
    ),
  ).toEqual(['audit']);
});

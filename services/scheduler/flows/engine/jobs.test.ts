import { expect, test } from 'vitest';
import { flowOf } from '../../../../lib/flow/flow.ts';
import { advance, apply } from './advance.ts';
import { createRun } from './creation.ts';

/** A run whose only task rests until second 10, after its job 7 was interrupted. */
function resting() {
  const flow = flowOf({
    flow: 'f',
    tasks: { a: { run: 'true', retry: { times: 1, pause: 10, interrupted: true } } },
  });
  const run = createRun(
    flow,
    { id: 1, owner: 'ANNA', digest: '', zone: 'UTC', slotAt: 0, trigger: 'MANUAL' },
    0,
  );
  const tell = (fact, second = 0) => {
    apply(run, fact, second * 1000);
    advance(run, second * 1000);
  };
  tell({ kind: 'admitted' });
  tell({ kind: 'queued', key: 'a', job: 7 });
  tell({ kind: 'job', key: 'a', news: { number: 7, run: 1, state: 'ended', outcome: 'INTERRUPTED' } });
  const dismissed = () => run.changes.errands.filter(({ kind }) => kind === 'dismiss').map(({ job }) => job);
  return { run, tell, dismissed };
}

const queuedAgain = { kind: 'job', key: 'a', news: { number: 7, run: 1, state: 'waiting' } };

test('a job that is queued again while its task rests takes the place of the retry', () => {
  const { run, tell, dismissed } = resting();
  tell(queuedAgain, 1);
  advance(run, 11_000);
  expect([run.unit('a').job, run.unit('a').phase, dismissed()]).toEqual([7, 'job', []]);
});

test('once the retry has begun, the old job is cancelled and no longer counts', () => {
  const { run, tell, dismissed } = resting();
  advance(run, 11_000);
  tell(queuedAgain, 12);
  expect([run.unit('a').job, run.unit('a').phase, dismissed()]).toEqual([undefined, 'submitting', [7]]);
});

// The engine against a naive model, which works a whole night out in one pass over the graph.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { flowOf } from '../../../../lib/flow/flow.ts';
import { advance, apply } from './advance.ts';
import { createRun } from './creation.ts';
import { mark, rerun } from './mending.ts';
import { Changes, Run } from './run.ts';

const graphs = fc
  .array(
    fc.record({
      links: fc.array(fc.nat(), { maxLength: 3 }),
      when: fc.constantFrom('succeeded', 'succeeded', 'succeeded', 'failed', 'always'),
      items: fc.constantFrom(undefined, undefined, 0, 3),
      retry: fc.constantFrom(0, 0, 1),
    }),
    { minLength: 1, maxLength: 9 },
  )
  .map((tasks) =>
    tasks.map(({ links, when, items, retry }, index) => {
      const after = index === 0 ? [] : [...new Set(links.map((link) => `t${link % index}`))];
      const keys =
        items === undefined ? [`t${index}`] : Array.from({ length: items }, (_, item) => `t${index}#${item}`);
      return { name: `t${index}`, after, when: after.length > 0 ? when : 'succeeded', items, retry, keys };
    }),
  );

/** Whether the nth job of a unit succeeds. The engine and the model are given the same answers. */
const luckOf = (seed) => (key, count) =>
  (seed +
    [...`${key} ${count}`].reduce(
      (hash, letter) => (hash * 31 + letter.charCodeAt(0) * (seed + 7)) % 1009,
      0,
    )) %
    4 >
  0;

class Model {
  states = new Map();
  jobCounts = new Map();
  marked = new Set();

  constructor(
    public tasks,
    public luck,
  ) {}

  /** `good`, `bad`, or `passed` for a task whose `when` did not hold. */
  standing(name) {
    const { keys } = this.tasks.find((task) => task.name === name);
    const states = (this.states.has(name) ? [name] : keys).map((key) => this.states.get(key));
    if (states.some((state) => state === 'FAILED' || state === 'BLOCKED')) return 'bad';
    return this.states.get(name) === 'SKIPPED' && !this.marked.has(name) ? 'passed' : 'good';
  }

  runJobs(key, tries) {
    for (let tried = 0; tried < tries && this.states.get(key) !== 'SUCCEEDED'; tried++) {
      this.jobCounts.set(key, (this.jobCounts.get(key) ?? 0) + 1);
      this.states.set(key, this.luck(key, this.jobCounts.get(key)) ? 'SUCCEEDED' : 'FAILED');
    }
  }

  workOut() {
    for (const { name, after, when, keys, retry } of this.tasks.filter(
      ({ name }) => !this.states.has(name),
    )) {
      const before = after.map((each) => this.standing(each));
      const hasBegun = keys.some((key) => this.states.has(key));
      const isSpared =
        when === 'failed'
          ? !before.includes('bad')
          : when === 'succeeded' && before.length > 0 && before.every((each) => each === 'passed');
      if (!hasBegun && when === 'succeeded' && before.includes('bad')) this.states.set(name, 'BLOCKED');
      else if (!hasBegun && isSpared) this.states.set(name, 'SKIPPED');
      else if (keys.length === 0) this.states.set(name, 'SUCCEEDED');
      else for (const key of keys.filter((each) => !this.states.has(each))) this.runJobs(key, 1 + retry);
    }
  }

  forget({ name, keys }) {
    for (const key of [name, ...keys]) for (const record of [this.states, this.marked]) record.delete(key);
  }

  /** A person's mark stands, unless they rerun from a task before it. */
  forgetAfter(names, passesMarks = false) {
    const voided = new Set(names);
    for (const task of this.tasks.filter(({ name }) => passesMarks || !this.marked.has(name))) {
      if (!task.after.some((name) => voided.has(name))) continue;
      voided.add(task.name);
      this.forget(task);
    }
  }
}

/** Plays the spool. Jobs end in a random order, news may come twice, and the run is read back from its records at times. */
class Night {
  jobs = new Map();
  jobCounts = new Map();
  submissions = new Set();
  told = [];
  clock = 0;

  constructor(
    tasks,
    public luck,
    public dice,
  ) {
    const keysOf = ({ after, when, items, retry }) => ({
      run: 'true',
      after,
      when,
      retry: { times: retry, pause: 0 },
      each: items === undefined ? undefined : Array(items).fill('x'),
    });
    this.flow = flowOf({
      flow: 'night',
      tasks: Object.fromEntries(tasks.map((task) => [task.name, keysOf(task)])),
    });
    this.run = createRun(
      this.flow,
      { id: 1, owner: 'ANNA', digest: '', zone: 'UTC', slotAt: 0, trigger: 'MANUAL' },
      0,
    );
    this.records = new Map();
  }

  roll(sides) {
    return this.dice.next().value % sides;
  }

  store() {
    const { run, records } = this;
    for (const key of run.changes.keys) records.set(key, JSON.stringify(run.stored(key)));
    run.changes = new Changes();
    const units = [...records].filter(([, text]) => text).map(([key, text]) => [key, JSON.parse(text)]);
    if (this.roll(3) === 0) this.run = new Run(JSON.parse(JSON.stringify(run.head)), this.flow, 1, units);
  }

  tell(...facts) {
    for (const fact of [...facts, { kind: 'admitted' }]) {
      apply(this.run, fact, ++this.clock);
      advance(this.run, this.clock);
    }
    this.store();
  }

  submit(key) {
    const { run } = this;
    const { generation, attempt } = run.unit(key);
    expect(this.submissions, 'each attempt has an id of its own').not.toContain(
      `${key} ${generation} ${attempt}`,
    );
    this.submissions.add(`${key} ${generation} ${attempt}`);
    for (const name of run.task(key).after)
      expect(['WAITING', 'QUEUED', 'RUNNING']).not.toContain(run.unit(name).state);
    this.jobs.set(this.submissions.size, { key, runs: 0, isOpen: true });
    this.tell({ kind: 'queued', key, job: this.submissions.size });
  }

  end(number) {
    const job = this.jobs.get(number);
    const { key } = job;
    this.jobCounts.set(key, (this.jobCounts.get(key) ?? 0) + 1);
    Object.assign(job, { runs: job.runs + 1, isOpen: false });
    const returnCode = this.luck(key, this.jobCounts.get(key)) ? 0 : 8;
    const facts = ['running', 'ended'].map((state) => ({
      kind: 'job',
      key,
      news: { number, run: job.runs, state, outcome: 'COMPLETED', returnCode },
    }));
    this.told.push(...facts);
    this.tell(...facts.slice(this.roll(2)), this.told[this.roll(this.told.length)]);
  }

  restart(key) {
    const number = this.run.unit(key).job;
    this.jobs.get(number).isOpen = true;
    this.tell({ kind: 'job', key, news: { number, run: this.jobs.get(number).runs, state: 'waiting' } });
  }

  playOut() {
    for (this.tell(); this.run.isUnderWay; this.tell()) {
      for (const key of [...this.run.inPhase.submitting]) this.submit(key);
      const open = [...this.jobs].filter(([, job]) => job.isOpen);
      if (open.length > 0) this.end(open[this.roll(open.length)][0]);
    }
  }

  get states() {
    return new Map(
      [...this.flow.tasks.keys()]
        .flatMap((task) => this.run.leafKeys(task))
        .map((key) => [key, this.run.unit(key).state]),
    );
  }
}

const taskOf = (key) => key.split('#')[0];

const mends = {
  rerun(night, model, failed) {
    rerun(night.run, night.clock, 'ANNA', undefined);
    for (const key of failed) model.states.delete(key);
    model.forgetAfter(failed.map(taskOf));
  },
  from(night, model) {
    const task = model.tasks[night.roll(model.tasks.length)];
    rerun(night.run, night.clock, 'ANNA', task.name);
    model.forget(task);
    model.forgetAfter([task.name], true);
  },
  mark(night, model, failed) {
    const task = taskOf(failed[night.roll(failed.length)]);
    const state = ['SUCCEEDED', 'SKIPPED'][night.roll(2)];
    mark(night.run, night.clock, 'ANNA', { task, state, reason: 'by hand', outputs: {} });
    for (const key of failed.filter((each) => taskOf(each) === task)) {
      model.states.set(key, state);
      model.marked.add(key);
    }
    model.forgetAfter([task]);
  },
  restart(night, model, failed) {
    const key = failed[night.roll(failed.length)];
    night.restart(key);
    model.runJobs(key, 1);
    model.forgetAfter([taskOf(key)]);
  },
};

test('through failures and every way of mending, a run has the states and the jobs of the model', () => {
  const ways = fc.array(fc.constantFrom(...Object.keys(mends)), { maxLength: 5 });
  const property = fc.property(
    graphs,
    fc.nat(1000),
    ways,
    fc.infiniteStream(fc.noBias(fc.nat())),
    (tasks, seed, chosen, dice) => {
      const [night, model] = [new Night(tasks, luckOf(seed), dice), new Model(tasks, luckOf(seed))];
      for (const way of [...chosen, undefined]) {
        night.playOut();
        model.workOut();
        expect(night.states).toEqual(model.states);
        expect(night.jobCounts).toEqual(model.jobCounts);

        const failed = [...model.states.keys()].filter((key) => model.states.get(key) === 'FAILED');
        expect(night.run.head.state).toBe(failed.length > 0 ? 'FAILED' : 'SUCCEEDED');
        for (const [key, state] of night.states)
          if (state === 'BLOCKED') expect(night.run.unit(night.run.unit(key).blockedBy).state).toBe('FAILED');
        if (way) mends[failed.length > 0 ? way : 'from'](night, model, failed);
      }
    },
  );
  fc.assert(property, { seed: 2027, numRuns: 250 });
});

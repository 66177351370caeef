import { expect, test } from 'vitest';
import { defaultCalendars } from '../calendar/index.ts';
import { readFlows } from './file.ts';
import { flowJsonSchema } from './schema.ts';
import { businessDateOf, dateBefore, deadlineAfter, planFlow, slotsOfDates } from './timing.ts';

const read = (text) =>
  readFlows(text, 'f.yaml', { readDeck: () => '// JOB A\n/&\n// JOB B\n/&\n', isStrict: true });
const withTasks = (...lines) => `flow: f\ntasks:\n${lines.map((line) => `  ${line}\n`).join('')}`;

test.each([
  [withTasks('a: { run: x, afer: [b] }'), /^f.yaml:3:\d+: .*afer/],
  [withTasks('a: { run: x, after: [b] }'), /^f.yaml:3:24: .*there is no task b/],
  [
    withTasks('a: { run: x, after: [b] }', 'b: { run: x, after: [a] }'),
    /^f.yaml:3:\d+: .*circle, a after b after a/,
  ],
  [
    withTasks('a: { run: echo sum=1 >> $OPSFRAME_OUTPUT }', 'b: { ask: "${a.total}", after: [a] }'),
    /^f.yaml:4:\d+: .*a has no output total: it gives sum/,
  ],
  [withTasks('a: { run: x }', 'b: { ask: "${a.total}" }'), /does not come after it/],
  [withTasks('a: { ask: "${params.x}" }'), /there is no parameter x/],
  [withTasks('a: { run: x, ask: y }'), /exactly one of/],
  [withTasks('a: { event: e, retry: 2 }'), /takes no retry/],
  [withTasks('a: { deck: two.jcl }'), /holds 2 jobs/],
  [withTasks('a: { flow: f }'), /would wait for itself/],
  [withTasks('a: { run: x, image: debian }'), /cannot run a task in a container image/],
  [withTasks(`a: { run: x, each: [${Array(10_001).fill(1)}] }`), /at most 10000 tasks and items/],
  [`${withTasks('a: { run: x }')}---\nflow: g\nzone: Mars\ntasks: { a: { run: x } }\n`, /^f.yaml:6:\d+: /],
])('fault %# is told with its place', (text, fault) => {
  expect(() => read(text)).toThrow(fault);
});

test('a file with a BOM, CRLF and tabs is the same flow', () => {
  const clean = withTasks('a:', '  run: |', '    one', '    two');
  const [saved] = read(`\uFEFF${clean.replace('  a:\n    run', '\ta:\n\t\trun').replaceAll('\n', '\r\n')}`);
  expect(saved.file).toEqual(read(clean)[0].file);
});

test("the JSON Schema has a task's keys, and no others", () => {
  const task = flowJsonSchema().properties.tasks.additionalProperties;
  expect(task.additionalProperties).toBe(false);
  expect(Object.keys(task.properties)).toEqual(
    expect.arrayContaining(['run', 'after', 'each', 'retry', 'pool', 'secrets']),
  );
});

test('slots, business dates and deadlines hold across midnight and a change of the clocks', () => {
  const [{ flow }] = read(
    'flow: f\nschedule: 30 1 * * 2-6\nzone: Europe/Berlin\ndayStartsAt: "06:00"\ndeadline: "05:00"\ntasks: { a: { run: x } }',
  );
  const [zone, calendars] = ['Europe/Berlin', defaultCalendars('UTC')];
  const plan = planFlow(flow, 'f', Date.parse('2027-06-01'), calendars);
  const slots = [...slotsOfDates(flow, plan, { from: '2027-03-26', to: '2027-03-29' }, zone, calendars)];

  expect(slots).toEqual(['2027-03-27T00:30Z', '2027-03-29T23:30Z'].map(Date.parse));
  expect(slots.map((slot) => businessDateOf(flow, slot, zone))).toEqual(['2027-03-26', '2027-03-29']);
  expect(slots.map((slot) => deadlineAfter(flow, slot, zone))).toEqual(
    ['2027-03-27T04:00Z', '2027-03-30T03:00Z'].map(Date.parse),
  );
  expect(dateBefore(flow, plan, '2027-03-29', zone, calendars)).toBe('2027-03-26');
});

test.each([
  [['a: { run: "rm -r /data/${date}" }'], /tasks.a.run: references are not replaced/],
  [['a: { run: "date=1; echo ${date} ${HOME} ${f%.*}" }'], /^$/],
  [['a: { run: "load; report", maxrc: 4 }'], /succeeds half done/],
  [
    ['a: { run: x }', 'b: { run: x, after: [a], when: always }', 'c: { run: x, after: [b] }'],
    /tasks.c.after: it runs even if a has failed/,
  ],
  [['a: { run: x }', 'b: { run: x, after: [a], when: always }', 'c: { run: x, after: [a, b] }'], /^$/],
])('what %j probably does not mean is warned of', (lines, warning) => {
  expect(read(withTasks(...lines))[0].warnings.join()).toMatch(warning);
});

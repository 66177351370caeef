/** The keys of a flow file. Values stay as they were written, so a parsed file can be stored and given to editors as a JSON Schema. */
import { z } from 'zod';
import { longNamePattern, longNameRule, outputNamePattern } from '../job/spec.ts';
import { sizeOf } from '../request/options.ts';
import { secondsOf } from '../text/durations.ts';

/** Of tasks and items together, in one run. */
export const tasksMax = 10_000;
export const flowBytesMax = 2 * 1024 * 1024;

export const noticeKinds = ['failed', 'at-risk', 'late', 'recovered', 'asking', 'succeeded'] as const;
export type NoticeKind = (typeof noticeKinds)[number];

export const workKeys = ['run', 'deck', 'member', 'file', 'event', 'flow', 'ask'] as const;

/** YAML takes `true` and `12` for other things than text. */
const text = z.union([z.string(), z.number(), z.boolean()], 'expected one text, and not a list');
const word = z.union([z.string(), z.number()], 'expected one word');
const name = word.refine((given) => longNamePattern.test(String(given)), longNameRule);
const length = (least: number): z.ZodType<string | number> =>
  word.refine(
    (given) => (secondsOf(String(given)) ?? -1) >= least,
    'expected a length such as 90s, 15m or 2h',
  );
const oneOrMore = <T>(item: z.ZodType<T>, expected: string): z.ZodType<T | T[]> =>
  z.union([item, z.array(item)], expected);

export const clockPattern = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?$/;

const retry = z.strictObject({
  times: z.int().min(0).max(99).describe('How often a failed attempt is repeated.'),
  pause: length(0).optional().describe('The wait before each repeat. Default: 5s.'),
  interrupted: z
    .boolean()
    .optional()
    .describe('Also repeat a job that was interrupted, which may have done its work.'),
});

/** What a task that does work can say of its job. `defaults` can say it for all. */
export const jobKeys = {
  retry: z.preprocess((given) => (typeof given === 'number' ? { times: given } : given), retry).optional(),
  maxrc: z
    .int()
    .min(0)
    .max(4095)
    .optional()
    .describe('The highest return code that counts as success. Default: 0.'),
  pool: name.optional().describe('The job starts only while this pool has a free place.'),
  env: z
    .record(z.string(), text)
    .optional()
    .describe('Variables, in which references are replaced. They are also the symbols of a deck.'),
  secrets: z
    .record(z.string(), word)
    .optional()
    .describe("Variables that hold secrets' values, as { VARIABLE: name }."),
  secretFiles: z
    .record(z.string(), word)
    .optional()
    .describe('Variables that hold the path of a file with a secret.'),
  labels: z.record(z.string(), text).optional().describe('For finding the job.'),
  workdir: z.string().optional().describe('The absolute path in which its programs start.'),
  class: word.refine((given) => /^[A-Z0-9]$/i.test(String(given)), 'expected one letter or digit').optional(),
  priority: z.int().min(0).max(9).optional().describe('9 goes first.'),
  system: word
    .refine((given) => /^[\w$#@-]{1,8}$/.test(String(given)), "expected a system's name")
    .optional()
    .describe('The system that runs the job, or that has the file.'),
  image: z.string().optional().describe('A container image. This release refuses it.'),
  shell: z
    .string()
    .min(1)
    .optional()
    .describe('A program that gets the script after -c, in the place of sh -e.'),
  grace: length(0).optional().describe('The time between SIGTERM and SIGKILL.'),
  cpu: length(1).optional().describe('The limit on CPU time.'),
  memory: z
    .string()
    .refine((given) => sizeOf(given) !== undefined, 'expected a size such as 512M or 2G')
    .optional(),
  diskIo: z.int().min(1).optional().describe('The limit on disk blocks read and written.'),
  lines: z.int().min(1).optional().describe('The limit on lines printed.'),
};

const timeout = length(1)
  .optional()
  .describe('How long each attempt may run, or how long the task may wait.');

const task = z.strictObject({
  description: z.string().max(1000).optional(),
  run: text.optional().describe('A shell script. It stops at the first failing command.'),
  deck: z.string().optional().describe("JCL: the path of a file beside the flow's, or its lines."),
  member: z.string().optional().describe('JCL from a library, as LIBRARY.MEMBER.'),
  file: z.string().optional().describe('Waits until this file exists and has stopped growing.'),
  stableFor: length(1).optional().describe('With `file`: how long it must stay unchanged. Default: 5s.'),
  event: name.optional().describe('Waits for this event, for the business date.'),
  flow: name.optional().describe("Waits for this flow's run of the same business date to succeed."),
  date: z
    .enum(['same', 'previous'])
    .optional()
    .describe("With `flow`: `previous` waits for that flow's business date before."),
  ask: text.optional().describe("Waits for a person's yes or no."),
  after: oneOrMore(word, "expected a list of tasks' names").optional(),
  when: z
    .enum(['succeeded', 'failed', 'always'])
    .optional()
    .describe('What it needs of its predecessors. Default: succeeded.'),
  timeout,
  each: z
    .union([z.string(), z.array(z.json())], 'expected a list, or a reference to one')
    .optional()
    .describe('Runs once for each item.'),
  outputs: z
    .array(z.string().regex(outputNamePattern, "expected an output's name"))
    .optional()
    .describe('The outputs that it must give.'),
  ...jobKeys,
});
export type TaskKeys = z.infer<typeof task>;

const notice = z.strictObject({
  on: oneOrMore(z.enum(noticeKinds), `expected some of ${noticeKinds.join(', ')}`),
  mail: oneOrMore(z.string(), 'expected an address, or a list of them').optional(),
  webhook: oneOrMore(z.string(), "expected the name of one of the site's webhooks").optional(),
});

export const flowFile = z.strictObject({
  flow: name.describe("The flow's name."),
  description: z.string().max(1000).optional(),
  schedule: z
    .string()
    .optional()
    .describe("The scheduler's options, or a cron line. Without it, the flow runs on demand only."),
  zone: z.string().optional().describe("An IANA zone. Default: the site's."),
  dayStartsAt: z
    .string()
    .regex(clockPattern, 'expected a time of day such as "06:00"')
    .optional()
    .describe('When a business date begins. Default: 00:00.'),
  deadline: z
    .string()
    .refine(
      (given) => clockPattern.test(given) || (/[a-z]/i.test(given) && Boolean(secondsOf(given))),
      'expected a time of day such as "06:00", or a length such as 2h',
    )
    .optional()
    .describe('The first such time of day after the run is due, or a length of time.'),
  overlap: z
    .enum(['skip', 'queue', 'allow'])
    .optional()
    .describe('What a run does while another is under way. Default: queue.'),
  catchup: z
    .union([z.enum(['none', 'last', 'all']), z.boolean()], 'expected none, last or all')
    .optional()
    .describe('Which slots that an outage missed still run. Default: last.'),
  params: z
    .record(z.string().regex(/^[A-Za-z_]\w{0,63}$/, 'expected letters, digits and _'), text.nullable())
    .optional()
    .describe('Defaults. A parameter without one must be given.'),
  notify: z.array(notice).max(20).optional(),
  defaults: z
    .strictObject({ ...jobKeys, timeout })
    .optional()
    .describe('For every task that does work.'),
  tasks: z.record(z.string().regex(longNamePattern, longNameRule), task),
});
export type FlowFile = z.infer<typeof flowFile>;

export function flowJsonSchema(): object {
  return { title: 'Opsframe flow', ...z.toJSONSchema(flowFile) };
}

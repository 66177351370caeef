/** A request's job options as a job specification, and back. */
import { forbid } from '../calendar/index.ts';
import { JobSpec, type SecretUse } from '../contracts/gen/opsframe/job/v1/job.ts';
import { faultOfSpec } from '../job/spec.ts';
import type { JobOptions } from './definition.ts';

export const jobOptionFields = [
  'title',
  'label',
  'env',
  'secret',
  'secretfile',
  'workdir',
  'date',
  'jobclass',
  'priority',
  'pool',
  'grace',
] as const satisfies (keyof JobOptions)[];

export function specOfOptions(options: JobOptions): JobSpec {
  const uses = (byVariable: Record<string, string> | undefined, asFile: boolean): SecretUse[] =>
    Object.entries(byVariable ?? {}).map(([variable, name]) => ({ variable, name, asFile }));
  return JobSpec.create({
    title: options.title,
    labels: options.label,
    env: options.env,
    secrets: [...uses(options.secret, false), ...uses(options.secretfile, true)],
    workdir: options.workdir,
    businessDate: options.date,
    class: options.jobclass,
    priority: options.priority,
    pool: options.pool,
    stopGraceSeconds: options.grace,
  });
}

export function optionsOfSpec(spec: JobSpec): JobOptions {
  forbid(
    spec.work || spec.limits || spec.system || spec.slotTime || Object.keys(spec.symbols).length > 0,
    "a request's job takes no work, limits, system, slot_time or symbols: use the request's own fields",
  );
  const unlessEmpty = (entries: [string, string][]): Record<string, string> | undefined =>
    entries.length > 0 ? Object.fromEntries(entries) : undefined;
  const uses = (asFile: boolean): Record<string, string> | undefined =>
    unlessEmpty(
      spec.secrets.filter((use) => use.asFile === asFile).map(({ variable, name }) => [variable, name]),
    );
  return {
    title: spec.title || undefined,
    label: unlessEmpty(Object.entries(spec.labels)),
    env: unlessEmpty(Object.entries(spec.env)),
    secret: uses(false),
    secretfile: uses(true),
    workdir: spec.workdir || undefined,
    date: spec.businessDate || undefined,
    jobclass: spec.class?.toUpperCase(),
    priority: spec.priority,
    pool: spec.pool || undefined,
    grace: spec.stopGraceSeconds,
  };
}

export function checkJobOptions(options: JobOptions): void {
  const { jobclass = 'A', priority = 0, title = '', workdir = '', env = {}, label = {} } = options;
  forbid(!/^[A-Z0-9]$/.test(jobclass), 'JOBCLASS takes one letter or digit');
  forbid(priority > 9, `PRIORITY ${priority} is out of range: give 0 to 9`);
  // Options are also kept as one line of text, in which such a value could not be quoted.
  forbid(
    [title, workdir, ...Object.values(env), ...Object.values(label)].some((text) =>
      /\p{C}|'.*"|".*'/u.test(text),
    ),
    'a value has several lines, or both kinds of quotes: set it in the command instead',
  );
  const fault = faultOfSpec(specOfOptions(options));
  forbid(fault, fault?.message ?? '');
}

// Turns the flags of `run` and `submit` into a job specification.
import { resolve } from 'node:path';
import { JobSpec } from '../../lib/contracts/gen/opsframe/job/v1/job.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { pairs, seconds } from '../values.ts';

export interface SpecOptions {
  name?: string;
  env?: string[];
  secret?: string[];
  secretFile?: string[];
  workdir?: string;
  date?: string;
  system?: string;
  timeout?: string;
  grace?: string;
  label?: string[];
  pool?: string;
}

/** POWER takes such a name as it is. Any other is a title. */
export const isShortName = (name: string): boolean => /^[A-Z0-9$#@._/-]{0,8}$/i.test(name);

function recordOf(texts: string[] | undefined, flag: string, form: string): Record<string, string> {
  const entries = pairs(texts, flag, form);
  const twice = entries.find(([name], index) => entries.findIndex(([other]) => other === name) !== index);
  if (twice) throw new Failure(`${flag} gives ${twice[0]} twice. Leave one out.`);
  return Object.fromEntries(entries);
}

/** Undefined if no flag needs one. */
export function specOf(options: SpecOptions): JobSpec | undefined {
  const { name = '', workdir, date, system, timeout, grace, pool } = options;
  for (const [flag, value] of Object.entries({ workdir, date, system, pool }))
    if (value === '') throw new Failure(`--${flag} is empty. Give it a value, or leave it out.`);
  const uses = (texts: string[] | undefined, flag: string, asFile: boolean): JobSpec['secrets'] =>
    pairs(texts, flag, 'VARIABLE=NAME, where NAME is that of a secret').map(([variable, secret]) => ({
      variable,
      name: secret,
      asFile,
    }));

  const spec = JobSpec.create({
    title: isShortName(name) ? '' : name,
    env: recordOf(options.env, '--env', 'NAME=VALUE'),
    labels: recordOf(options.label, '--label', 'KEY=VALUE'),
    secrets: [...uses(options.secret, '--secret', false), ...uses(options.secretFile, '--secret-file', true)],
    workdir: workdir && resolve(workdir),
    businessDate: date,
    system,
    pool,
    limits: timeout === undefined ? undefined : { elapsedSeconds: seconds(timeout, '--timeout') },
    stopGraceSeconds: grace === undefined ? undefined : seconds(grace, '--grace', 0),
  });
  return JobSpec.encode(spec).finish().length > 0 ? spec : undefined;
}

/** How CHANGE combines new options with a request's old ones. */
import {
  type Schedule,
  ScheduleError,
  saidByCron,
  scheduleOptions,
  unitsWithoutOn,
} from '../calendar/index.ts';
import { type Definition, defined, type RunOptions, type Work } from './definition.ts';
import { runOptions } from './options.ts';

export interface Patch {
  readonly work: Work | undefined;
  readonly schedule: Schedule;
  readonly options: RunOptions;
  /** The names of options to remove. */
  readonly clear: readonly string[];
}

/** The old options that a new one takes the place of. */
function displaced(given: Schedule): (keyof Schedule)[] {
  const fields: (keyof Schedule)[] = [];
  if (given.at !== undefined) fields.push('fromTime');
  if (given.inside !== undefined) fields.push('outside');
  if (given.outside !== undefined) fields.push('inside');
  if (given.again && unitsWithoutOn.has(given.again.unit)) fields.push('on');
  if (given.cron !== undefined) fields.push(...saidByCron);
  if (given.again) fields.push('cron');
  return fields;
}

export function patched(old: Definition, patch: Patch): Definition {
  const schedule = { ...old.schedule };
  const options = { ...old.options };
  for (const field of displaced(patch.schedule)) delete schedule[field];
  if (patch.options.dump === 'N') delete options.dumpto;

  for (const name of patch.clear) {
    const scheduleField = scheduleOptions.find((option) => option.name === name)?.field;
    const runField = runOptions.find((option) => option.name === name)?.field;
    if (scheduleField) delete schedule[scheduleField];
    else if (runField) delete options[runField];
    else
      throw new ScheduleError(
        `"${name.slice(0, 40)}" is not allowed after CLEAR: give an option's whole name, such as UNTIL`,
      );
  }

  // These options are sets of names, of which a change gives only some.
  const given = defined(patch.options);
  for (const field of ['label', 'env', 'secret', 'secretfile'] as const)
    if (given[field]) options[field] = { ...options[field], ...given[field] };
  const { label: _label, env: _env, secret: _secret, secretfile: _file, ...whole } = given;

  return withoutWildcards({
    name: old.name,
    work: patch.work ?? old.work,
    schedule: { ...schedule, ...defined(patch.schedule) },
    options: { ...options, ...whole },
  });
}

/** `SYSNAME *` is the same as no SYSNAME. */
export function withoutWildcards(definition: Definition): Definition {
  const { sysname, ...others } = definition.options;
  return sysname === '*' ? { ...definition, options: others } : definition;
}

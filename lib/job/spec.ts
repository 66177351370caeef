/** The rules for a job specification's values. The spool enforces them, and offline checks use the same ones. */
import { Executor, JobSpec } from '../contracts/gen/opsframe/job/v1/job.ts';
import { Refusal } from '../platform/refusal.ts';

export const titleLengthMax = 256;
export const labelsMax = 32;
export const secretUsesMax = 64;
export const settingsBytesMax = 256 * 1024;
/** Linux refuses a single variable of 128 KiB. */
export const variableBytesMax = 127 * 1024;
export const stopGraceSecondsMax = 3600;
/** Of all the `name=value` lines that one job writes to $OPSFRAME_OUTPUT. */
export const outputsBytesMax = 64 * 1024;

/** The names of secrets, pools and flows. */
export const longNamePattern = /^[A-Za-z0-9_][\w.-]{0,99}$/;
export const longNameRule = 'use 1 to 100 letters, digits or _ . - and start with neither . nor -';
export const outputNamePattern = /^[A-Za-z_][\w-]{0,99}$/;

const variablePattern = /^[A-Za-z_]\w{0,254}$/;
const setByPartition =
  /^(SYSPCH|OPSFRAME_(JOB_\w+|SYMBOL_\w+|STEP|PARTITION|SYSTEM|UPSI|SYSPARM|OUTPUT|BUSINESS_DATE|SLOT))$/;

const shown = (text: string): string => JSON.stringify(text.slice(0, 60));

export function isDate(text: string): boolean {
  // Date takes 30 February for a day in March.
  return /^\d{4}-\d\d-\d\d$/.test(text) && (new Date(text).toJSON()?.startsWith(text) ?? false);
}

/** Why a job cannot have a variable of this name, if it cannot. */
export function faultOfVariable(name: string): string | undefined {
  if (!variablePattern.test(name))
    return `${shown(name)} is not a variable's name: use letters, digits and _, and start with no digit`;
  return setByPartition.test(name) ? `the partition sets ${name} itself: choose another name` : undefined;
}

export function faultOfLabel(key: string, value: string): string | undefined {
  if (!/^[A-Za-z0-9][\w./-]{0,62}$/.test(key))
    return `${shown(key)} is not a label's key: use 1 to 63 letters, digits or _ . - /`;
  return /^\P{C}{0,256}$/u.test(value)
    ? undefined
    : `label ${key} must be one line of at most 256 characters`;
}

function faultOfValue(name: string, value: string): string | undefined {
  if (value.includes('\0')) return `${name} holds a NUL character, which Linux cannot pass: remove it`;
  return Buffer.byteLength(value) > variableBytesMax
    ? `${name} is over ${variableBytesMax / 1024} KiB: put the value in a file`
    : undefined;
}

function* faultsOf(spec: JobSpec): Generator<[field: string, message: string | undefined | false]> {
  const { title, labels, env, secrets, workdir, businessDate, pool, stopGraceSeconds = 0 } = spec;
  yield [
    'title',
    (title.length > titleLengthMax || /\p{C}/u.test(title)) &&
      `a title is one line of at most ${titleLengthMax} characters`,
  ];
  yield ['labels', Object.keys(labels).length > labelsMax && `a job has at most ${labelsMax} labels`];
  for (const [key, value] of Object.entries(labels)) yield ['labels', faultOfLabel(key, value)];
  for (const [name, value] of Object.entries(env))
    yield ['env', faultOfVariable(name) ?? faultOfValue(name, value)];
  for (const [name, value] of Object.entries(spec.symbols))
    yield ['symbols', /\p{C}/u.test(value) && `symbol ${shown(name)} must be one line of text`];

  yield ['secrets', secrets.length > secretUsesMax && `a job uses at most ${secretUsesMax} secrets`];
  const taken = new Set(Object.keys(env));
  for (const { variable, name } of secrets) {
    yield ['secrets', faultOfVariable(variable)];
    yield ['secrets', taken.has(variable) && `the variable ${variable} is given twice: leave one out`];
    // The text is not shown, since a value may have been typed where its name belongs.
    yield ['secrets', !longNamePattern.test(name) && `${variable} must name a secret: ${longNameRule}`];
    taken.add(variable);
  }

  yield [
    'workdir',
    !/^(\/[^\0]{0,4000})?$/.test(workdir) && `${shown(workdir)} is not an absolute path: start it with /`,
  ];
  yield [
    'business_date',
    businessDate !== '' && !isDate(businessDate) && `${shown(businessDate)} is not a date: write yyyy-mm-dd`,
  ];
  yield [
    'pool',
    pool !== '' && !longNamePattern.test(pool) && `${shown(pool)} is not a pool: ${longNameRule}`,
  ];
  yield [
    'stop_grace_seconds',
    stopGraceSeconds > stopGraceSecondsMax && `the grace period is at most ${stopGraceSecondsMax} seconds`,
  ];
  yield [
    'executor',
    spec.executor !== Executor.UNSPECIFIED &&
      spec.executor !== Executor.PROCESS &&
      'this release has no such executor: leave it out',
  ];
  yield [
    'env',
    encodeSettings(spec).length > settingsBytesMax &&
      `the job's settings are over ${settingsBytesMax / 1024} KiB: put large values in a file`,
  ];
}

/** The first thing that is wrong with a specification. The spool checks the work, class, priority, system and limits. */
export function faultOfSpec(spec: JobSpec): { field: string; message: string } | undefined {
  for (const [field, message] of faultsOf(spec)) if (message) return { field, message };
  return undefined;
}

export function checkSpec(spec: JobSpec): void {
  const fault = faultOfSpec(spec);
  if (fault)
    throw new Refusal(
      'INVALID_ARGUMENT',
      `There is a fault in the job's ${fault.field.replaceAll('_', ' ')}: ${fault.message}.`,
      {
        reason: 'SPEC_INVALID',
        field: fault.field,
      },
    );
}

/** The specification without its work, as the spool stores it beside the job's cards. */
export function encodeSettings(spec: JobSpec): Buffer {
  return Buffer.from(JobSpec.encode({ ...spec, work: undefined }).finish());
}

/** Whether a partition that knows no specifications would run the job wrongly. */
export function changesTheRun({ env, secrets, workdir, symbols, businessDate, slotTime }: JobSpec): boolean {
  const hasVariables = Object.keys(env).length + Object.keys(symbols).length + secrets.length > 0;
  return hasVariables || workdir !== '' || (businessDate !== '' && slotTime === undefined);
}

/** A definition as the contract's message, and back. */

import { ScheduleError } from '../calendar/index.ts';
import {
  Catchup,
  type Definition as DefinitionMessage,
  DumpMode,
  LogMode,
  Options,
  type Work as WorkMessage,
} from '../contracts/gen/opsframe/scheduler/v1/request.ts';
import { checkedName, type Definition, defined, type RunOptions, type Work } from './definition.ts';
import { jobOptionFields, optionsOfSpec, specOfOptions } from './job-options.ts';
import type { Patch } from './patch.ts';
import { nameOfCode, scheduleFrom, scheduleMessage } from './schedule-messages.ts';
import { workOfDeck, workOfMember } from './work.ts';

function optionsFrom(message: Options = Options.create()): RunOptions {
  const { deadline } = message;
  return defined({
    ...(message.job && optionsOfSpec(message.job)),
    within: message.withinSeconds === -1 ? '*' : message.withinSeconds,
    class: message.class?.toUpperCase(),
    release: message.releaseUser?.toUpperCase(),
    cpu: message.cpuSeconds,
    sio: message.sioCount,
    uio: message.uioCount,
    storage: message.storageBytes,
    log: nameOfCode(LogMode, ['EXCEPT', 'LOG', 'NOLOG'], message.log),
    spool: message.spoolUser?.toUpperCase(),
    monitor: message.monitor,
    logoff: message.logoff,
    console: message.console,
    consto: message.consoleUser?.toUpperCase(),
    dump: nameOfCode(DumpMode, ['CP', 'VM', 'N'], message.dump),
    dumpto: message.dumpUser?.toUpperCase(),
    sysname: message.system?.toUpperCase(),
    after: message.after.length > 0 ? message.after.map((name) => name.toUpperCase()) : undefined,
    maxrc: message.maxReturnCode,
    catchup: nameOfCode(Catchup, ['NONE', 'LAST', 'ALL'], message.catchup),
    retry: message.retries,
    timeout: message.timeoutSeconds,
    deadline: deadline && { seconds: deadline.value, clock: deadline.$case === 'deadlineAt' },
  });
}

export function optionsMessage(options: RunOptions): Options {
  const { deadline } = options;
  return {
    job: jobOptionFields.some((field) => options[field] !== undefined) ? specOfOptions(options) : undefined,
    withinSeconds: options.within === '*' ? -1 : options.within,
    class: options.class,
    releaseUser: options.release,
    cpuSeconds: options.cpu,
    sioCount: options.sio,
    uioCount: options.uio,
    storageBytes: options.storage,
    log: LogMode[options.log ?? 'UNSPECIFIED'],
    spoolUser: options.spool,
    monitor: options.monitor,
    logoff: options.logoff,
    console: options.console,
    consoleUser: options.consto,
    dump: DumpMode[options.dump ?? 'UNSPECIFIED'],
    dumpUser: options.dumpto,
    system: options.sysname,
    after: options.after ?? [],
    maxReturnCode: options.maxrc,
    catchup: Catchup[options.catchup ?? 'UNSPECIFIED'],
    retries: options.retry,
    timeoutSeconds: options.timeout,
    deadline: deadline && {
      $case: deadline.clock ? 'deadlineAt' : 'deadlineSeconds',
      value: deadline.seconds,
    },
  };
}

function workFrom(kind: NonNullable<WorkMessage['kind']>): Work {
  switch (kind.$case) {
    case 'command':
      return { kind: 'command', line: kind.value };
    case 'deck':
      return workOfDeck(kind.value);
    case 'member':
      return workOfMember(kind.value);
    case 'keptJob':
      return defined({
        kind: 'kept',
        name: checkedName(kind.value.name, 'a job name'),
        number: kind.value.number || undefined,
      });
    case 'exec':
      return {
        kind: 'exec',
        name: checkedName(kind.value.name, 'the name of an exec'),
        parameters: kind.value.parameters,
      };
  }
}

function workMessage(work: Work): WorkMessage {
  switch (work.kind) {
    case 'command':
      return { kind: { $case: 'command', value: work.line } };
    case 'deck':
      return { kind: { $case: 'deck', value: Buffer.from(work.text ?? '') } };
    case 'member':
      return { kind: { $case: 'member', value: work.reference } };
    case 'kept':
      return { kind: { $case: 'keptJob', value: { name: work.name, number: work.number ?? 0 } } };
    case 'exec':
      return { kind: { $case: 'exec', value: { name: work.name, parameters: work.parameters } } };
  }
}

export function patchFrom(
  message: DefinitionMessage | undefined,
  clear: readonly string[],
): Patch & { name: string } {
  const kind = message?.work?.kind;
  return {
    name: checkedName(message?.name ?? '', 'a request name'),
    work: kind && workFrom(kind),
    schedule: scheduleFrom(message?.schedule),
    options: optionsFrom(message?.options),
    clear: clear.map((name) => name.toUpperCase()),
  };
}

export function definitionFrom(message: DefinitionMessage | undefined): Definition {
  const { name, work, schedule, options } = patchFrom(message, []);
  if (!work)
    throw new ScheduleError(`${name} has nothing to run: give a command, a deck, a kept job or an exec`);
  return { name, work, schedule, options };
}

export function definitionMessage({ name, work, schedule, options }: Definition): DefinitionMessage {
  return {
    name,
    work: workMessage(work),
    schedule: scheduleMessage(schedule),
    options: optionsMessage(options),
  };
}

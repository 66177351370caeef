// The REXX/VSE functions that only an exec in a job has.
import { createHash } from 'node:crypto';
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import type { Step } from '../../../lib/jcl/index.ts';
import type { HostFunction } from '../../../lib/rexx/index.ts';
import { millisecondsOf } from '../../../lib/rexx-host/waiting.ts';
import type { Prompts } from '../console/prompts.ts';
import type { RunWith } from '../job/run.ts';
import type { ExecFiles } from './exec-files.ts';
import { type SystemVariable, systemVariables } from './vocabulary.ts';

type RunParts = RunWith<'job' | 'partition' | 'reporter' | 'inbox' | 'leases', 'system'>;

const lockResults = { done: 0, unchanged: 4 };

function systemVariableFunction(run: RunParts, step: Step, files: ExecFiles): HostFunction {
  const values: Record<SystemVariable, () => string | number> = {
    SYSPOWJNM: () => run.job.name,
    SYSPOWJNUM: () => formatJobNumber(run.job.number),
    SYSPOWJCLS: () => run.job.class,
    SYSJOBNAME: () => step.jobName || 'NO NAME',
    SYSJCLPROC: () => step.procedureName,
    SYSPID: () => run.partition.name,
    SYSMRC: () => String(step.maxReturnCode).padStart(4, '0'),
    SYSVERSION: () => 'OPSFRAME',
    // There is no processor serial, so each system has an id that follows from its name.
    SYSCPUID: () => createHash('sha256').update(run.runtime.system).digest('hex').slice(0, 16).toUpperCase(),
    SYSLIBRCODE: () => files.librarianCodes,
    // A console command's failure is told by RC and a message, and has no further code.
    SYSERRCODE: () => '0000 0000',
  };
  return ([given = ''], caller) => {
    const name = systemVariables.find((each) => each === given.trim().toUpperCase());
    if (!name) throw new Error(`${given} is not one of ${systemVariables.join(', ')}.`);
    caller.set(name, values[name]());
    return 0;
  };
}

/** A lock holds across all systems, ends with the step, and lapses if the partition dies. */
function lockFunction(run: RunParts): HostFunction {
  const held = new Map<string, () => Promise<void>>();
  return async ([given = '', resource = '']) => {
    const [request, name] = [given.trim().toUpperCase(), resource.trim().toUpperCase()];
    if (!['LOCK', 'UNLOCK'].includes(request) || !/^[\w$#@.-]{1,30}$/.test(name))
      throw new Error(
        "Write LOCKMGR('LOCK'|'UNLOCK', name), with a name of up to 30 letters, digits and dots.",
      );

    const release = held.get(name);
    if ((request === 'LOCK') === (release !== undefined)) return lockResults.unchanged;
    held.delete(name);
    if (release) await release();
    else held.set(name, await run.leases.lock(name));
    run.reporter.setActivity({ text: 'running its exec' });
    return lockResults.done;
  };
}

export function jobFunctions(
  run: RunParts,
  prompts: Prompts,
  step: Step,
  files: ExecFiles,
): Record<string, HostFunction> {
  const ask: HostFunction = async ([text = ''], { signal }) => {
    const question = { lines: [text], signal, purpose: 'answer its exec', subject: "its exec's question" };
    const answer = await prompts.ask(question);
    run.reporter.setActivity({ text: 'running its exec' });
    return answer?.reply ?? '';
  };

  return {
    WTOR: ask,
    PAUSEMSG: ask,
    SYSVAR: systemVariableFunction(run, step, files),
    LOCKMGR: lockFunction(run),

    async OPERMSG([given = '0'], { signal }) {
      const request = given.trim().toUpperCase();
      // A job here always takes the MSG command, so there is no exit to arm.
      if (request === 'ON' || request === 'OFF') return 0;
      if (request === 'MSGDATA') {
        const text = run.inbox.takeOne();
        return text === undefined ? '' : text.trim() || 'MSG';
      }
      await run.inbox.filled(AbortSignal.any([signal, AbortSignal.timeout(millisecondsOf(given))]));
      return run.inbox.takeOne() ?? '';
    },
  };
}

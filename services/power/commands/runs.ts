/** The commands that act on a job's run. */

import { jobTitle } from '../../../lib/displays/job-number.ts';
import { requireRight } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { messages } from '../messages.ts';
import { takeRunningJob } from './running-job.ts';
import type { Answer, Command, Verb } from './verb.ts';

async function cancelRun(command: Command, option: RegExp, jobOnly: boolean): Promise<Answer> {
  const { power, principal, requestId, operands } = command;
  const find = takeRunningJob(command);
  const hold = operands.next(option) === 'HOLD';
  operands.finish();
  return {
    lines: [messages.flushed(await power.jobs.flush(principal, requestId, hold, find, { jobOnly }))],
    returnCode: 0,
  };
}

export const flush: Verb = {
  name: 'PFLUSH',
  shortForms: ['F', 'PCANCEL'],
  syntax: ['PFLUSH partition[,number][,HOLD]', 'PFLUSH name[,number][,HOLD]', 'PFLUSH number[,HOLD]'],
  summary: 'Cancels a running job and kills its processes. HOLD keeps it in the reader queue.',
  example: 'F BG',
  run: (command) => cancelRun(command, /^HOLD$/, false),
};

export const cancel: Verb = {
  name: 'CANCEL',
  shortForms: [],
  syntax: ['CANCEL partition|name[,number][,NODUMP|FORCE]'],
  summary: 'Cancels the running // JOB, without a dump. Its ON $CANCEL and any next // JOB still run.',
  example: 'CANCEL F2',
  run: (command) => cancelRun(command, /^(NODUMP|FORCE)$/, true),
};

export const message: Verb = {
  name: 'MSG',
  shortForms: [],
  syntax: ['MSG partition|name[,number][,DATA=text]'],
  summary: 'Gives a line to a running job, whose programs get it from opscon read.',
  example: 'MSG F2,DATA=stop after this file',
  async run(command) {
    const { power, principal, requestId, operands } = command;
    const find = takeRunningJob(command);
    const text = operands.keyword('DATA') ?? '';
    operands.finish();
    await power.runs.message(principal, requestId, text, find);
    return { lines: [messages.done('THE JOB HAS THE MESSAGE')], returnCode: 0 };
  },
};

export const restart: Verb = {
  name: 'RESTART',
  shortForms: [],
  syntax: ['RESTART [name,]number[,STEP=n]'],
  summary: 'Runs an ended job again from a step, by default the one that failed.',
  example: 'RESTART PAYROLL,00042,STEP=3',
  async run({ power, principal, requestId, operands }) {
    const name = operands.next(/\D/);
    const number = Number(operands.next(/^\d{1,15}$/));
    const givenStep = operands.numeric('STEP');
    operands.finish();
    requireRight(principal, 'SUBMIT', 'to restart a job');
    if (!number) throw new Refusal('INVALID_ARGUMENT', "No job is named. Give the job's number.");

    const named = name === undefined ? undefined : await power.jobs.get(principal, number);
    if (named && named.name !== name)
      throw new Refusal('NOT_FOUND', `That number belongs to ${jobTitle(named)}, not to ${name}.`);
    const { job, step } = await power.runs.restart(principal, requestId, number, givenStep);
    return { lines: [messages.done(`${jobTitle(job)} IS QUEUED TO GO ON FROM STEP ${step}`)], returnCode: 0 };
  },
};

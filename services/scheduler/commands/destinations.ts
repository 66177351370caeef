/** Where the output of QUERY, WHEN and HISTORY goes: TERM, FILE, PRINT and STACK. */
import { type Option, ScheduleError } from '../../../lib/calendar/index.ts';
import { CreateListingRequest } from '../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { formatJobNumber } from '../../../lib/contracts/job-number.ts';
import { type OwnerOptions, ownerOptions } from '../../../lib/request/options.ts';
import { messages } from '../messages.ts';
import type { Answer, Command } from './command.ts';

export interface DisplayOptions extends OwnerOptions {
  term?: true;
  print?: true;
  file?: string;
  stack?: 'FIFO' | 'LIFO';
}

/** The capitals of `spelling` are the least abbreviation. */
export function option<T>(spelling: string, operand: string, read: Option<T>['read']): Option<T> {
  const name = spelling.toUpperCase();
  return {
    name,
    shortest: spelling.replace(/[a-z]/g, '').length,
    syntax: `${name} ${operand}`.trimEnd(),
    read,
  };
}

export function flag<T extends object>(spelling: string, values: Partial<T>): Option<T> {
  return option(spelling, '', (_words, into) => void Object.assign(into, values));
}

/** P alone means PRINT in QUERY, and PASSWORD in WHEN. */
export function displayOptions<T extends DisplayOptions>(print: 'Print' | 'PRInt'): Option<T>[] {
  return [
    option('Term', '', (_words, into) => void Object.assign(into, { term: true })),
    option(print, '', (_words, into) => void Object.assign(into, { print: true })),
    option(
      'File',
      'name',
      (words, into) => void Object.assign(into, { file: words.next('a name after FILE') }),
    ),
    option('STack', 'FIFO|LIFO', (words, into) => {
      const stack = words.next('FIFO or LIFO after STACK').toUpperCase();
      if (stack !== 'FIFO' && stack !== 'LIFO') throw new ScheduleError('STACK takes FIFO or LIFO: give one');
      Object.assign(into, { stack });
    }),
    ...ownerOptions<T>(1),
  ];
}

export async function deliver(
  { scheduler, terminal }: Command,
  { term, print, file, stack }: DisplayOptions,
  answer: Answer,
): Promise<Answer> {
  if (file !== undefined && !terminal.hasFiles) {
    throw new ScheduleError(
      'FILE writes a file where the command is typed, which the console and an exec cannot: use PRINT, or `vmsched`',
    );
  }
  if (stack && !terminal.hasStack)
    throw new ScheduleError('STACK needs the stack of a REXX exec: use ADDRESS VMSCHED in one, or FILE');
  const lines = term || !(print || file || stack) ? [...answer.lines] : [];

  if (print) {
    const data = Buffer.from(`${answer.lines.join('\n')}\n`);
    const request = CreateListingRequest.create({ requestId: terminal.requestId, name: 'VMSCHED', data });
    const { number } = await scheduler.power.createListing(request, { token: terminal.token });
    lines.push(messages.done(`THE OUTPUT IS IN THE LIST QUEUE AS VMSCHED ${formatJobNumber(number)}`));
  }
  return {
    ...answer,
    lines,
    stack: stack && { order: stack, lines: answer.lines },
    file: file === undefined ? undefined : { name: file, lines: answer.lines },
  };
}

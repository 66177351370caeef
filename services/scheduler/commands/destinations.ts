/** Where the output of QUERY, WHEN and HISTORY goes: TERM, FILE, PRINT and STACK. */
import { type Option, ScheduleError, spelled, type Words } from '../../../lib/calendar/index.ts';
import { CreateListingRequest } from '../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import { type OwnerOptions, ownerOptions } from '../../../lib/request/options.ts';
import { messages } from '../messages.ts';
import type { Answer, Command } from './command.ts';

export interface DisplayOptions extends OwnerOptions {
  term?: true;
  print?: true;
  file?: string;
  stack?: 'FIFO' | 'LIFO';
}

/** An option that sets the fields which `read` gives. */
export function option<T extends object>(
  spelling: string,
  operand: string,
  read: (words: Words) => Partial<T>,
): Option<T> {
  return {
    ...spelled(spelling, operand),
    read(words, into) {
      Object.assign(into, read(words));
    },
  };
}

export function flag<T extends object>(spelling: string, values: Partial<T>): Option<T> {
  return option(spelling, '', () => values);
}

/** P alone means PRINT in QUERY, and PASSWORD in WHEN. */
export function displayOptions(print: 'Print' | 'PRInt'): Option<DisplayOptions>[] {
  return [
    flag<DisplayOptions>('Term', { term: true }),
    flag<DisplayOptions>(print, { print: true }),
    option<DisplayOptions>('File', 'name', (words) => ({ file: words.next('a name after FILE') })),
    option<DisplayOptions>('STack', 'FIFO|LIFO', (words) => {
      const stack = words.next('FIFO or LIFO after STACK').toUpperCase();
      if (stack !== 'FIFO' && stack !== 'LIFO') throw new ScheduleError('STACK takes FIFO or LIFO: give one');
      return { stack };
    }),
    ...ownerOptions(1),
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

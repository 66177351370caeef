/** What writers say on the console. */

import { jobTitle } from '../../../lib/displays/job-number.ts';
import type { Task, Writer } from '../store/writer-records.ts';
import { needsForms } from './writers.ts';

export const writerExplanations = {
  '1Q33I': 'A writer has stopped. An entry that it had not finished is back in its queue, whole.',
  '1Q40A':
    'The next entry needs another form. Enter PGO cuu to go on, or PSTOP cuu to leave it in the queue.',
  '0P08A': 'A printer or punch is not ready. Mend the cause; its writer then goes on by itself.',
  OFP40I: 'A writer has finished an entry. The file is in the volume of the devices service.',
};

const notice = (action: boolean, ...lines: string[]) => ({ lines, action });

export const notices = {
  stopped: ({ queue, address }: Writer) => notice(false, `1Q33I STOPPED ${queue},${address}`),
  forms: ({ address }: Writer, { entry }: Task) =>
    notice(
      true,
      `1Q40A ON ${address} FORMS ${entry.form || 'STANDARD'} NEEDED FOR ${jobTitle(entry)}: ENTER PGO ${address}`,
    ),
  intervention: ({ queue, address }: Writer, fault: string) =>
    notice(true, `0P08A INTERVENTION REQUIRED ON ${queue},${address}`, fault),
  finished: ({ queue, address }: Writer, { entry }: Task, file: string) =>
    notice(false, `OFP40I ${queue},${address} WROTE ${jobTitle(entry)} TO ${file}`),
};

/** A writer's line in PDISPLAY A. */
export function writerLine(writer: Writer, maySeeJob: boolean): string {
  const { queue, address, classes, task, fault, stop } = writer;
  const head = `${queue},${address},${classes}`;
  if (!task) return `${head} INACTIVE`;

  const { entry, copy, position } = task;
  const state = needsForms(writer)
    ? `WAITS FOR FORMS ${entry.form || 'STANDARD'}`
    : fault
      ? 'INTERVENTION REQUIRED'
      : `COPY ${copy}, ${queue === 'LST' ? `PAGE ${position.pages}` : `CARD ${position.lines}`}`;
  return `${head} ${maySeeJob ? jobTitle(entry) : 'ACTIVE'} ${state}${stop ? ', STOPPING' : ''}`;
}

/** The commands for the list of failed runs. */

import { formatInstant } from '../../../lib/calendar/index.ts';
import { jobTitle } from '../../../lib/displays/job-number.ts';
import { messages } from '../messages.ts';
import { acknowledgeFailures, causeOf, listFailures } from '../queue/failures.ts';
import type { FailureRecord } from '../store/failures.ts';
import type { Verb } from './verb.ts';

const shownMax = 500;

const titleOf = (failure: FailureRecord): string =>
  failure.number ? jobTitle(failure) : `REQUEST ${failure.name}`;

export const failures: Verb = {
  name: 'FAILURES',
  shortForms: [],
  syntax: ['FAILURES [ACKNOWLEDGED]'],
  summary: 'Lists the failed runs that nobody has dealt with, or those that somebody has.',
  example: 'FAILURES',
  readOnly: true,
  async run({ power: { spool }, principal, operands }) {
    const acknowledged = operands.next(/^ACK(NOWLEDGED)?$/) !== undefined;
    operands.finish();
    const page = await listFailures(spool, principal, { acknowledged, size: shownMax, start: '' });
    const lines = page.failures.map((failure) =>
      [
        `${failure.id}: ${titleOf(failure)} OF ${failure.owner} AT ${formatInstant(failure.at, spool.site.zone)}.`,
        causeOf(failure),
        failure.displaced && `${failure.displaced} OLDER FAILURE(S) OF ${failure.owner} GAVE WAY TO IT.`,
        failure.acknowledgedBy && `ACKNOWLEDGED BY ${failure.acknowledgedBy}. ${failure.note}`.trimEnd(),
      ]
        .filter(Boolean)
        .join(' '),
    );
    if (page.cursor) lines.push('THERE ARE OLDER ONES TOO');
    return { lines: (lines.length > 0 ? lines : ['THERE IS NONE']).map(messages.failure), returnCode: 0 };
  },
};

export const acknowledge: Verb = {
  name: 'ACKNOWLEDGE',
  shortForms: ['ACK'],
  syntax: ['ACKNOWLEDGE id[,id...][,DATA=note]'],
  summary: 'Says, in your name, that failures have been dealt with. FAILURES gives their ids.',
  example: 'ACK 7,DATA=run again by hand',
  async run({ power, principal, operands }) {
    const ids: number[] = [];
    for (let id = operands.next(/^\d{1,15}$/); id !== undefined; id = operands.next(/^\d{1,15}$/))
      ids.push(Number(id));
    const note = operands.keyword('DATA') ?? '';
    operands.finish();
    const done = await acknowledgeFailures(power.spool, principal, { ids: ids, jobNumbers: [], note: note });
    const lines = done.map((each) =>
      messages.done(`THE FAILURE OF ${titleOf(each)} IS ACKNOWLEDGED BY ${each.acknowledgedBy}`),
    );
    return { lines, returnCode: 0 };
  },
};

// GSFAQSHC: prints the hardcopy file, which here is the log, as far as the job's user may see it.

import { durationMs } from '../../../lib/automation/durations.ts';
import { formatInstant } from '../../../lib/calendar/index.ts';
import { instantOf } from '../../../lib/calendar/zone.ts';
import { bareLines } from '../../../lib/console-log/console-lines.ts';
import { Filter } from '../../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { pageSizeMax } from '../../../lib/contracts/limits.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { withoutSequenceNumbers } from '../../../lib/text/sequence-numbers.ts';
import { faultText } from './faults.ts';
import type { UtilityStep } from './step.ts';

const syntax = "PRINT [FROM=time][,TO=time][,PID=partition][,JOB=name][,MSG=id][,SCAN='text']";

function wrong(text: string): Refusal {
  return new Refusal(
    'INVALID_ARGUMENT',
    `${text.slice(0, 40)} is not understood. Write ${syntax}, with a time such as 2H or 2027-01-04T22:00.`,
  );
}

function timeOf(text: string, { clock, site }: UtilityStep['runtime']): Date {
  if (/^\d+[SMHD]$/.test(text) && durationMs(text)) return new Date(clock.now() - durationMs(text));

  const wall = new Date(`${text.includes('T') ? text : `${text}T00:00`}Z`);
  if (Number.isNaN(wall.getTime()) || !wall.toISOString().startsWith(text)) throw wrong(text);
  const date = { year: wall.getUTCFullYear(), month: wall.getUTCMonth() + 1, day: wall.getUTCDate() };
  return new Date(instantOf(date, (wall.getTime() / 1000) % 86_400, site.zone));
}

function filterOf(card: string, runtime: UtilityStep['runtime']): Filter {
  const operands = /^\s*PRINT(?:\s+(.*?))?\s*$/i.exec(card);
  if (!operands) throw wrong(card.trim());

  const filter = Filter.create({ untilTime: new Date(runtime.clock.now()) });
  for (const [operand] of (operands[1] ?? '').matchAll(/(?:'[^']*'|[^,\s])+/g)) {
    const [, keyword, value = ''] = /^(\w+)='?(.+?)'?$/.exec(operand.toUpperCase()) ?? [];
    if (keyword === 'FROM') filter.sinceTime = timeOf(value, runtime);
    else if (keyword === 'TO') filter.untilTime = timeOf(value, runtime);
    else if (keyword === 'PID') filter.partition = value;
    else if (keyword === 'JOB') filter.jobName = value;
    else if (keyword === 'MSG') filter.messageId = value;
    else if (keyword === 'SCAN') filter.text = value;
    else throw wrong(operand);
  }
  return filter;
}

async function print(step: UtilityStep, filter: Filter): Promise<number> {
  const { services, site } = step.runtime;
  let [count, fromSequence] = [0, 0];
  do {
    const request = { filter, pageSize: pageSizeMax, fromSequence, backward: false };
    const page = await services.canzlog.search(request, await step.files.asUser());
    await step.print(
      page.records.flatMap(({ message }) =>
        message
          ? bareLines(message).map((line) => `${formatInstant(Number(message.time), site.zone)} ${line}`)
          : [],
      ),
    );
    count += page.records.length;
    fromSequence = page.nextSequence;
  } while (fromSequence > 0);
  await step.print([`${count} MESSAGES PRINTED`]);
  return count;
}

export async function hardcopy(step: UtilityStep): Promise<number> {
  const cards = [...(step.parm ? [step.parm] : []), ...withoutSequenceNumbers([...step.input])].filter(
    (card) => !/^\s*(\*|$)/.test(card),
  );
  try {
    const filters = (cards.length > 0 ? cards : ['PRINT']).map((card) => filterOf(card, step.runtime));
    let count = 0;
    for (const filter of filters) count += await print(step, filter);
    return count > 0 ? 0 : 4;
  } catch (error) {
    await step.print([faultText(error)]);
    return 8;
  }
}

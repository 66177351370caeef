import { instantOf, readDate, ScheduleError, wallClock } from '../../../lib/calendar/index.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { checkedClass, checkedName, checkedPriority, ifGiven, wrongValue } from '../queue/attributes.ts';
import type { Selection } from '../queue/selection.ts';
import type { Spool } from '../queue/spool.ts';
import { systemOfSysid } from '../queue/submission.ts';
import { type Disposition, dispositions, queueNames } from '../store/records.ts';
import type { Operands } from './operands.ts';

export const selectionSyntax = [
  'queue is RDR, LST, PUN or XMT',
  'which is name[,number[,segment]], a number of two digits or more, abc*, a+c, a class, ALL, HOLD or FREE',
  'and may be narrowed by CCLASS=c, CDISP=d, CPRI=n, CFNO=form, CSYSID=n, CUSER=user, CNODE=node, FROM=owner,',
  'and CRDATE=date, CRDATE^=date, CRDATE<date or CRDATE>date',
];

const digits = /^\d{1,15}$/;
const dayMs = 86_400_000;

type Conditions = Omit<Selection, 'queue'>;

/** A queue as it was named. DOS/VS has one of each for every partition, such as F2RDR and BGPRT. */
export type Scope = Pick<Selection, 'queue' | 'class' | 'writtenIn'>;

const groups: Record<string, Conditions> = {
  ALL: { name: '*' },
  HOLD: { dispositions: ['H', 'L', 'X'] },
  FREE: { dispositions: ['D', 'K'] },
  FREER: { active: true },
};

export function scopeOf(word: string | undefined): Scope {
  const [, partition, spelling] = /^(BG|F[1-9AB])?(RDR|LST|PRT|PUN|XMT)$/.exec(word ?? '') ?? [];
  const queue = queueNames.find((name) => name === (spelling === 'PRT' ? 'LST' : spelling));
  if (!queue) {
    const remedy = `use ${queueNames.join(', ')}`;
    throw word
      ? wrongValue('a queue', word, remedy)
      : new Refusal('INVALID_ARGUMENT', `No queue is named: ${remedy}.`);
  }
  if (partition === undefined) return { queue };
  return queue === 'RDR'
    ? { queue, class: partition === 'BG' ? '0' : partition.slice(1) }
    : { queue, writtenIn: partition };
}

function takeNumber(operands: Operands): number | undefined {
  return ifGiven(operands.next(digits), Number);
}

function takeWhich(operands: Operands, ofPartition: boolean): Conditions {
  const word = operands.next();
  if (word === undefined) return {};
  if (/^(\*[^*]*|[^*]*\*|[^*]*\+[^*]*)$/.test(word)) return { name: word };

  // With a number after it, any word is a name, even that of a job called ALL or X.
  const number = takeNumber(operands);
  if (number !== undefined) return { name: checkedName(word), number, segment: takeNumber(operands) };

  // DOS/VS has no classes: there, one digit is a priority.
  if (ofPartition && /^\d$/.test(word)) return { priority: Number(word) };
  if (word.length === 1) return { class: checkedClass(word) };
  if (digits.test(word)) return { number: Number(word) };
  return groups[word] ?? { name: checkedName(word) };
}

/** The user who stands for a remote work station. Station 0 is the local one. */
export function remoteUser(station: number): string {
  if (station > 250) throw wrongValue('a remote station', station, 'use 0 to 250');
  return station === 0 ? '' : `R${String(station).padStart(3, '0')}`;
}

function checkedDisposition(word: string): Disposition {
  const known = dispositions.find((letter) => letter === word);
  if (!known) throw wrongValue('a disposition', word, `use one of ${dispositions.join(', ')}`);
  return known;
}

/** When the day begins and ends at the site. */
function dayOf({ site, clock }: Spool, word: string): [number, number] {
  try {
    const date = readDate(word);
    const start = instantOf(
      { ...date, year: date.year ?? wallClock(clock.now(), site.zone).year },
      0,
      site.zone,
    );
    return [start, instantOf(wallClock(start + 1.5 * dayMs, site.zone), 0, site.zone)];
  } catch (error) {
    throw error instanceof ScheduleError ? wrongValue('a date', word, 'use mm/dd/yy or yyyy-mm-dd') : error;
  }
}

function takeDates(operands: Operands, spool: Spool): Pick<Selection, 'since' | 'before' | 'notMadeIn'> {
  const day = (relation: string): [number, number] | undefined =>
    ifGiven(operands.keyword('CRDATE', relation), (word) => dayOf(spool, word));
  const on = day('=');
  return {
    since: day('>')?.[1] ?? day('>=')?.[0] ?? on?.[0],
    before: day('<')?.[0] ?? day('<=')?.[1] ?? on?.[1],
    notMadeIn: day('^='),
  };
}

/** Takes the operands that say which entries of the queue are meant. */
export function takeSelection(operands: Operands, scope: Scope, spool: Spool): Selection {
  const which = takeWhich(operands, scope.class !== undefined || scope.writtenIn !== undefined);
  const classes = [scope.class, which.class, ifGiven(operands.keyword('CCLASS'), checkedClass)].filter(
    (given) => given !== undefined,
  );
  if (new Set(classes).size > 1)
    throw new Refusal('INVALID_ARGUMENT', `Classes ${classes.join(' and ')} differ. Give one class.`);

  const wanted = ifGiven(operands.keyword('CDISP'), (word) => [checkedDisposition(word)]);
  return {
    ...scope,
    ...which,
    ...takeDates(operands, spool),
    class: classes[0],
    dispositions:
      wanted?.filter((letter) => which.dispositions?.includes(letter) ?? true) ?? which.dispositions,
    priority: ifGiven(operands.numeric('CPRI'), checkedPriority) ?? which.priority,
    owner: operands.keyword('FROM') ?? operands.keyword('FUSER'),
    form: operands.keyword('CFNO'),
    user: operands.keyword('CUSER') ?? operands.keyword('TUSER'),
    node: operands.keyword('CNODE') ?? operands.keyword('TNODE') ?? operands.keyword('FNODE'),
    requiredSystem: ifGiven(operands.keyword('CSYSID'), (sysid) => systemOfSysid(spool, sysid)),
  };
}

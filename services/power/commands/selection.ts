import { Refusal } from '../../../lib/platform/refusal.ts';
import { checkedClass, checkedName, checkedPriority, wrongValue } from '../queue/attributes.ts';
import { type Disposition, dispositions, type QueueName, queueNames } from '../queue/records.ts';
import type { Selection } from '../queue/selection.ts';
import type { Operands } from './operands.ts';

export const selectionSyntax = [
  'queue is RDR or LST',
  'which is name[,number[,segment]], a number of two digits or more, abc*, a class, ALL, HOLD or FREE',
  'and may be narrowed by CCLASS=c, CDISP=d, CPRI=n and FROM=user',
];

const digits = /^\d{1,15}$/;

const groups: Record<string, Omit<Selection, 'queue'>> = {
  ALL: { name: '*' },
  HOLD: { dispositions: ['H', 'L', 'X'] },
  FREE: { dispositions: ['D', 'K'] },
};

export function takeQueue(operands: Operands): QueueName {
  const word = operands.next();
  const queue = queueNames.find((name) => name === word);
  if (queue) return queue;
  const remedy = `use ${queueNames.join(' or ')}`;
  throw word
    ? wrongValue('a queue', word, remedy)
    : new Refusal('INVALID_ARGUMENT', `No queue is named: ${remedy}.`);
}

function takeNumber(operands: Operands): number | undefined {
  const word = operands.next(digits);
  return word === undefined ? undefined : Number(word);
}

function takeWhich(operands: Operands): Omit<Selection, 'queue'> {
  const word = operands.next();
  if (word === undefined) return {};
  if (/^(\*[^*]*|[^*]*\*)$/.test(word)) return { name: word };

  // With a number after it, any word is a name, even that of a job called ALL or X.
  const number = takeNumber(operands);
  if (number !== undefined) return { name: checkedName(word), number, segment: takeNumber(operands) };

  if (word.length === 1) return { class: checkedClass(word) };
  if (digits.test(word)) return { number: Number(word) };
  return groups[word] ?? { name: checkedName(word) };
}

function checkedDisposition(word: string): Disposition {
  const known = dispositions.find((letter) => letter === word);
  if (!known) throw wrongValue('a disposition', word, `use one of ${dispositions.join(', ')}`);
  return known;
}

/** Takes the operands that say which entries of the queue are meant. */
export function takeSelection(operands: Operands, queue: QueueName): Selection {
  const which = takeWhich(operands);
  const onlyClass = operands.keyword('CCLASS');
  const disposition = operands.keyword('CDISP');
  const priority = operands.numeric('CPRI');

  if (onlyClass !== undefined && which.class !== undefined && which.class !== onlyClass) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      `Class ${which.class} and CCLASS=${onlyClass} differ. Give one class.`,
    );
  }
  const wanted = disposition === undefined ? undefined : [checkedDisposition(disposition)];
  return {
    ...which,
    queue,
    class: onlyClass === undefined ? which.class : checkedClass(onlyClass),
    dispositions:
      wanted?.filter((letter) => which.dispositions?.includes(letter) ?? true) ?? which.dispositions,
    priority: priority === undefined ? undefined : checkedPriority(priority),
    owner: operands.keyword('FROM'),
  };
}

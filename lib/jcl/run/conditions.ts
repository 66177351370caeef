import { latin1Of037 } from '../../text/code-pages.ts';
import { verdicts } from '../comparators.ts';
import type { Condition, Test } from '../statement.ts';
import type { Ending } from './host.ts';

export interface Facts {
  /** How the step that has just ended did so. An IF statement has none. */
  ending?: Ending;
  /** Of $RC, $MRC or a symbol. */
  valueOf(subject: string): string;
}

function rankOf(character: string): number {
  const code = character.charCodeAt(0);
  return code < 256 ? latin1Of037.indexOf(code) : code;
}

/** Two numbers compare as numbers. Text compares as in EBCDIC, where letters come before digits. */
function orderOf(left: string, right: string): number {
  if (/^\d+$/.test(left) && /^\d+$/.test(right)) return Number(BigInt(left) - BigInt(right));

  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const order = rankOf(left[index] ?? ' ') - rankOf(right[index] ?? ' ');
    if (order !== 0) return order;
  }
  return 0;
}

function passes(test: Test, facts: Facts): boolean {
  if (test.kind !== 'compare') return facts.ending === test.kind;
  if (typeof facts.ending === 'string') return false;

  const cased = (text: string): string => (test.quoted ? text : text.toUpperCase());
  return verdicts[test.comparator](orderOf(cased(facts.valueOf(test.subject)), cased(test.value)));
}

export function holds({ tests, connector }: Condition, facts: Facts): boolean {
  const passed = (test: Test): boolean => passes(test, facts);
  return connector === 'AND' ? tests.every(passed) : tests.some(passed);
}

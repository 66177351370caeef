// Reads the input of DTRIINIT, which loads cataloged jobs into the reader queue.

import { checkedSublibrary, systemSublibrary } from '../../../../../lib/members/names.ts';
import { isGeneric } from '../../../../../lib/text/generic-names.ts';
import type { Instruction } from './commands.ts';
import { instruction, refuse, withoutSequence } from './input.ts';
import { patternOf } from './libr/operands.ts';

/** A job is cataloged with its JECL and delimiters disguised, so that they do not end the job that catalogs it. */
export function withoutDisguise(deck: string): string {
  return deck.replace(/^\$\$\$\$ /gm, () => '* $$ ').replace(/^\$\$(?=\/[*&])/gm, '');
}

export function* readJobLoads(input: Iterable<string>, parm = ''): Generator<Instruction> {
  if (parm)
    return yield instruction([], 'DTRIINIT', () =>
      refuse('DTRIINIT takes no PARM. Put its statements after EXEC.'),
    );

  let sublibrary = systemSublibrary;
  for (const card of input) {
    const [verb = '', operand = ''] = withoutSequence(card).toUpperCase().split(/\s+/);
    if (verb === '' || verb === '*') continue;

    const read = instruction([card], verb.slice(0, 16), () => {
      if (verb === 'ACCESS') {
        sublibrary = checkedSublibrary(operand.replace(/^S(UBLIB)?=/, ''));
        return [{ kind: 'check', places: [sublibrary] }];
      }
      if (verb !== 'LOAD') refuse('DTRIINIT reads no further. Write ACCESS lib.sub, or LOAD name.type.');
      const member = patternOf(operand);
      if (isGeneric(member.name + member.type)) refuse('A generic name cannot be loaded. Name each member.');
      return [{ kind: 'load', sublibrary, member }];
    });
    yield read;
    // After a wrong ACCESS, a LOAD would take a job of that name from another sublibrary.
    if (read.problem && verb !== 'LOAD') return;
  }
}

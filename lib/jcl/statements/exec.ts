// `// EXEC`: a step of the job, or the call of a procedure.

import { type Form, type OperandList, textUpTo, verb, word } from '../operands/list.ts';
import { excerpt } from '../problems.ts';
import type { Meaning } from '../statement.ts';
import type { Verb } from '../verb.ts';
import { readParameters } from './parameters.ts';

/** Even in four-byte characters this is within Linux's 128 KiB for one argument. */
const parmText = textUpTo(32_000);

/** With a symbol in it, a name passes for now, so that the cards that belong to the call are found. */
const memberName = word('a name of 1 to 16 letters, digits or $ # @', /^[A-Z0-9$#@_-]{1,16}$|&[A-Z$#@]/);
const anyValue: Form<string> = { expects: 'any value', read: (text) => text };

function checkedProgram(program: string, operands: OperandList): string | undefined {
  // DOS's PL/I compiler is the one program with a slash in its name. Any other such name is taken for a path.
  if (/^([\w$#@][\w$#@.+-]{0,63}|PL\/I)$/i.test(program)) return program;
  return operands.refuse(
    `"${excerpt(program)}" is not a program name; write up to 64 letters, digits or $ # @ _ . + -, and use // EXEC SHELL to run a path`,
  );
}

function readExec(operands: OperandList): Meaning | undefined {
  const procedure = operands.keyword('PROC', memberName);
  if (procedure !== undefined) {
    const overwrites = operands.flag('OV') ? [] : undefined;
    return { kind: 'exec-proc', name: procedure, overwrites, parameters: readParameters(operands) };
  }

  const written = operands.at(0, anyValue) ?? operands.keyword('PGM', anyValue);
  const exec = operands.keyword('REXX', memberName);
  const parm = operands.keyword('PARM', parmText);
  // These lay out the storage of an S/370 partition, which a Linux process does not have.
  for (const name of ['SIZE', 'DSPACE']) operands.keyword(name, anyValue);
  for (const name of ['REAL', 'NPA', 'OS390']) operands.flag(name);

  const lacking = ['GO', 'TRACE'].filter((name) => operands.flag(name));
  if (lacking.length > 0) return { kind: 'unsupported', feature: `EXEC with ${lacking.join(' and ')}` };
  if (exec !== undefined && written !== undefined)
    return operands.refuse('EXEC names both a program and an exec; remove the program, or REXX=');
  if (exec !== undefined)
    return { kind: 'exec-rexx', name: exec, parm, parameters: readParameters(operands) };
  if (written === undefined) return { kind: 'exec-linked', parm };

  const program = checkedProgram(written, operands);
  return program === undefined ? undefined : { kind: 'exec', program, parm };
}

const { help, read } = verb(
  'Runs a program as a step, or calls a procedure',
  "EXEC [REXX=]name[,PARM='text'] or EXEC PROC=name[,symbol=value]",
  readExec,
);

export const execVerb: Verb = {
  help,
  read(field, problems) {
    if (/^,?\s*PARM=/i.test(field.comment.text)) {
      problems.warn(
        field.comment,
        'PARM follows a blank, so it is a comment; join operands with a comma alone',
      );
    }
    return read(field, problems);
  },
};

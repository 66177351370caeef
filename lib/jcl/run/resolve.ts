// Reads a statement again, once its symbols have values.

import { placeIn } from '../operands/field.ts';
import { excerpt, Problems, withoutPassword } from '../problems.ts';
import { faultOf } from '../reader/one-statement.ts';
import type { Meaning, Statement } from '../statement.ts';
import { jobControlVerbs } from '../statements/verbs.ts';
import { type Scope, substitute } from './symbols.ts';

/** `shown` is the statement as it now reads. */
export function resolve(statement: Statement, scopes: Scope[]): { statement: Statement; shown?: string } {
  const { template, line, start, end, cards, data } = statement;
  const verb = template && jobControlVerbs[template.verb];
  if (!template || !verb) return { statement };

  const problems = new Problems();
  const result = substitute(template.field, scopes);
  let { field } = template;
  let meaning: Meaning = { kind: 'invalid' };
  if ('unknown' in result) {
    // The rest of a password is no symbol to name.
    const name = withoutPassword(field.text) === field.text ? ` &${excerpt(result.unknown)}` : '';
    const message = `the symbol${name} has no value; set it with SETPARM or pass it to the procedure, or write && for an ampersand`;
    problems.error(placeIn(field, result.offset), message);
  } else {
    field = { ...field, text: result.text, pieces: [field.pieces[0]] };
    meaning = verb.read(field, problems);
  }

  const own = { line, start, end, cards, data };
  const error = problems.list().find(({ severity }) => severity === 'error');
  if (error) {
    return { statement: { kind: 'invalid', ...own, fault: faultOf(error, { text: cards[0] ?? '' }, field) } };
  }

  if (meaning.kind === 'exec-proc' && statement.kind === 'exec-proc') {
    meaning = { ...meaning, overwrites: statement.overwrites, inputs: statement.inputs };
  }
  const changed = field.text !== template.field.text;
  return {
    statement: { ...meaning, ...own },
    shown: changed ? withoutPassword(`${template.verb} ${field.text}`) : undefined,
  };
}
